#include "units/waiting.h"

#include "base/own_memory.h"
#include "base/process_memory.h"
#include "objects/object_map.h"
#include "objects/rows.h"
#include "objects/shared_buffers.h"
#include "stacks/phase.h"
#include "units/events.h"
#include "units/units.h"

#define MOST_OBJECTS (1u << 23)
/* A list that code loading has made longer than this is given back. */
#define MOST_IDLE_OBJECTS (1u << 14)

typedef struct {
    uint32_t *numbers;
    size_t count, capacity;
} row_list;

typedef struct {
    bool is_taken, has_loaded, has_events;
    uint32_t buffer_changes_before;
    VALUE *objects; /* some have died since */
    size_t object_count, object_capacity;
    row_list rows[2]; /* of work and of loading, which are many and seldom used again */
} waiting_room;

static waiting_room *rooms; /* from 1 */
static size_t room_capacity;
static uint32_t listed_rows;
static uint32_t *heirs; /* by row, for the rows that were just moved */
static size_t heir_capacity;
static struct { uint32_t room, from, to; } move;

uint32_t hl_waiting_enter(void) {
    uint32_t room = 1;
    while (room < room_capacity && rooms[room].is_taken) room++;
    if (!hl_ensure_capacity(&rooms, &room_capacity, room + 1, sizeof *rooms) ||
        !hl_ensure_capacity(&rooms[room].objects, &rooms[room].object_capacity, 1, sizeof(VALUE))) {
        return 0;
    }
    rooms[room].is_taken = true;
    rooms[room].buffer_changes_before = hl_buffers_changes;
    return room;
}

bool hl_waiting_note_birth(uint32_t number, VALUE object, bool is_loading) {
    waiting_room *room = &rooms[number];
    room->has_loaded |= is_loading;
    room->objects[room->object_count++] = object;
    return room->object_count < room->object_capacity ||
           (room->object_count < MOST_OBJECTS &&
            hl_ensure_capacity(&room->objects, &room->object_capacity, room->object_count + 1, sizeof(VALUE)));
}

void hl_waiting_note_event(uint32_t room) { rooms[room].has_events = true; }

uint32_t hl_waiting_renest(uint32_t number) {
    if (number == move.from) return move.to;
    hl_nest nest = *hl_nest_at(number);
    uint32_t parent = nest.room == move.room ? hl_waiting_renest(nest.parent) : nest.parent;
    return parent == nest.parent ? number : hl_nest_number((hl_nest){parent, nest.unit, nest.is_first, 0});
}

static uint32_t room_of(uint32_t row) { return hl_nest_at(hl_context_nest(hl_row_at(row)->context))->room; }

/* Rows are made in several places, so they are looked for here. */
static void list_new_rows(void) {
    for (; listed_rows < hl_rows.count; listed_rows++) {
        uint32_t room = room_of(listed_rows);
        if (room == 0) continue;
        row_list *list = &rooms[room].rows[hl_context_is_loading(hl_row_at(listed_rows)->context)];
        if (hl_ensure_capacity(&list->numbers, &list->capacity, list->count + 1, sizeof(uint32_t))) {
            list->numbers[list->count++] = listed_rows;
        }
    }
}

static void move_rows(const row_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        uint32_t row = list->numbers[i];
        heirs[row] = row;
        if (hl_row_at(row)->allocated == 0) continue;
        hl_row key = *hl_row_at(row);
        key.context =
            hl_context_of(hl_waiting_renest(hl_context_nest(key.context)), hl_context_is_loading(key.context));
        uint32_t heir = hl_table_intern(&hl_rows, &key, hl_rows.limit);
        hl_rows_move(row, heirs[row] = heir == HL_NONE ? HL_ROW_OVERFLOW : heir);
    }
}

static void move_objects(const waiting_room *room) {
    for (size_t i = 0; i < room->object_count; i++) {
        hl_object *entry = hl_objects_entry_of(room->objects[i]);
        uint32_t row = entry ? entry->row_plus_one - 1 : HL_NONE;
        if (row < listed_rows && room_of(row) == move.room) entry->row_plus_one = heirs[row] + 1;
    }
}

static uint32_t move_buffer(uint32_t row, void *unused) {
    (void)unused;
    return row < listed_rows && room_of(row) == move.room ? heirs[row] : row;
}

static void vacate(waiting_room *room) {
    if (room->object_capacity > MOST_IDLE_OBJECTS) {
        hl_release(room->objects);
        room->objects = NULL;
        room->object_capacity = 0;
    }
    room->object_count = 0;
    room->is_taken = room->has_loaded = room->has_events = false;
}

void hl_waiting_leave(uint32_t number, uint32_t from, uint32_t to) {
    waiting_room *room = &rooms[number];
    move.room = number;
    move.from = from;
    move.to = to;
    if (hl_nests.count > 0 && hl_ensure_capacity(&heirs, &heir_capacity, hl_rows.count, sizeof *heirs)) {
        list_new_rows();
        move_rows(&room->rows[0]);
        if (room->has_loaded) move_rows(&room->rows[1]);
        move_objects(room);
        if (room->buffer_changes_before != hl_buffers_changes) hl_buffers_move(move_buffer, NULL);
        if (room->has_events) hl_events_move(hl_waiting_renest);
    }
    vacate(room);
}

void hl_waiting_follow_moves(void) {
    for (size_t room = 1; room < room_capacity; room++) {
        for (size_t i = 0; i < rooms[room].object_count; i++) {
            VALUE *object = &rooms[room].objects[i];
            bool is_tracked = hl_objects_row_of(*object) != HL_NONE && hl_address_is_mapped(*object);
            if (is_tracked && RB_BUILTIN_TYPE(*object) == T_MOVED) *object = rb_gc_location(*object);
        }
    }
}

void hl_waiting_forget(void) {
    listed_rows = 0;
    for (size_t room = 1; room < room_capacity; room++) {
        rooms[room].object_count = rooms[room].rows[0].count = rooms[room].rows[1].count = 0;
    }
}
