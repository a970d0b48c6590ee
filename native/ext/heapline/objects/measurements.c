#include "objects/measurements.h"

#include "base/own_memory.h"

hl_table hl_measurements = {.name = "measurements", .record_bytes = sizeof(hl_measurement), .limit = HL_MOST_RECORDS};

bool hl_measurements_open(hl_table *table) {
    return hl_table_open(table) && hl_table_reserve(table, 1) && hl_table_commit(table, 1) == HL_UNMEASURED;
}

uint32_t hl_measurement_new(void) {
    hl_record_list *spare = &hl_measurements.spare;
    if (spare->count > 0) return spare->numbers[--spare->count];
    return hl_table_reserve(&hl_measurements, 1) ? hl_table_commit(&hl_measurements, 1) : HL_UNMEASURED;
}

void hl_measurement_release(uint32_t number) {
    if (number == HL_UNMEASURED) return;
    *hl_measurement_at(number) = (hl_measurement){0};
    hl_record_list *spare = &hl_measurements.spare;
    if (hl_ensure_capacity(&spare->numbers, &spare->capacity, spare->count + 1, sizeof *spare->numbers)) {
        spare->numbers[spare->count++] = number;
    }
}

uint32_t hl_measurements_join(uint32_t first, uint32_t second) {
    if (first == HL_UNMEASURED || second == HL_UNMEASURED) return first == HL_UNMEASURED ? second : first;
    hl_measurement *sum = hl_measurement_at(first);
    const hl_measurement *part = hl_measurement_at(second);
    sum->objects += part->objects;
    sum->bytes += part->bytes;
    sum->age_sum += part->age_sum;
    sum->filled_bytes += part->filled_bytes;
    sum->allocated_then += part->allocated_then;
    sum->bytes_then += part->bytes_then;
    sum->peak_bytes += part->peak_bytes;
    sum->code_bytes += part->code_bytes;
    hl_measurement_release(second);
    return first;
}
