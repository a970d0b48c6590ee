/* Generated from server/model/frameworks/ by `npm run generate`. Make changes there. */
#include "probes/probe.h"

static hl_read read_0 = {.step = HL_RESULT};
static hl_read read_1 = {.step = HL_ARGUMENT, .number = 2};
static hl_read read_2 = {.step = HL_SELF};
static hl_read read_3 = {.step = HL_VARIABLE, .text = HL_TEXT("@app"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_4 = {.step = HL_VARIABLE, .text = HL_TEXT("@body"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_5 = {.step = HL_VARIABLE, .text = HL_TEXT("@block"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_6 = {.step = HL_ARGUMENT, .number = 1};
static hl_read read_7 = {.step = HL_VARIABLE, .text = HL_TEXT("@env"), .operand_count = 1, .operands = (hl_read *const[]){&read_6}};
static hl_read read_8 = {.step = HL_ENTRY, .text = HL_TEXT("action_dispatch.request.path_parameters"), .operand_count = 1, .operands = (hl_read *const[]){&read_7}};
static hl_read read_9 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_10 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_9}};
static hl_read read_11 = {.step = HL_LITERAL, .text = HL_TEXT("(anonymous)")};
static hl_read read_12 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_10, &read_11}};
static hl_read read_13 = {.step = HL_LITERAL, .text = HL_TEXT("#")};
static hl_read read_14 = {.step = HL_ARGUMENT};
static hl_read read_15 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_16 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_12, &read_13, &read_15}};
static hl_read read_17 = {.step = HL_METHOD_PLACE, .operand_count = 2, .operands = (hl_read *const[]){&read_9, &read_15}};
static hl_read read_18 = {.step = HL_LITERAL, .text = HL_TEXT("perform")};
static hl_read read_19 = {.step = HL_METHOD_PLACE, .operand_count = 2, .operands = (hl_read *const[]){&read_9, &read_18}};
static hl_read read_20 = {.step = HL_LITERAL, .text = HL_TEXT("SCHEMA")};
static hl_read read_21 = {.step = HL_LITERAL, .text = HL_TEXT("TRANSACTION")};
static hl_read read_22 = {.step = HL_IS_ONE_OF, .operand_count = 3, .operands = (hl_read *const[]){&read_6, &read_20, &read_21}};
static hl_read read_23 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_22}};
static hl_read read_24 = {.step = HL_ELAPSED};
static hl_read read_25 = {.step = HL_LITERAL, .text = HL_TEXT("query-time")};
static hl_read read_26 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_25}};
static hl_read read_27 = {.step = HL_FIELDS, .operand_count = 1, .operands = (hl_read *const[]){&read_26}};
static hl_read read_28 = {.step = HL_LITERAL, .text = HL_TEXT("query")};
static hl_read read_29 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_28}};
static hl_read read_30 = {.step = HL_AFTER_SPACE, .operand_count = 1, .operands = (hl_read *const[]){&read_6}};
static hl_read read_31 = {.step = HL_LITERAL, .text = HL_TEXT("Load")};
static hl_read read_32 = {.step = HL_LITERAL, .text = HL_TEXT("Count")};
static hl_read read_33 = {.step = HL_LITERAL, .text = HL_TEXT("Sum")};
static hl_read read_34 = {.step = HL_LITERAL, .text = HL_TEXT("Average")};
static hl_read read_35 = {.step = HL_LITERAL, .text = HL_TEXT("Minimum")};
static hl_read read_36 = {.step = HL_LITERAL, .text = HL_TEXT("Maximum")};
static hl_read read_37 = {.step = HL_LITERAL, .text = HL_TEXT("Pluck")};
static hl_read read_38 = {.step = HL_LITERAL, .text = HL_TEXT("Ids")};
static hl_read read_39 = {.step = HL_LITERAL, .text = HL_TEXT("Exists?")};
static hl_read read_40 = {.step = HL_IS_ONE_OF, .operand_count = 10, .operands = (hl_read *const[]){&read_30, &read_31, &read_32, &read_33, &read_34, &read_35, &read_36, &read_37, &read_38, &read_39}};
static hl_read read_41 = {.step = HL_BEFORE_SPACE, .operand_count = 1, .operands = (hl_read *const[]){&read_6}};
static hl_read read_42 = {.step = HL_LITERAL, .text = HL_TEXT("ABCDEFGHIJKLMNOPQRSTUVWXYZ")};
static hl_read read_43 = {.step = HL_LITERAL, .text = HL_TEXT("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_:")};
static hl_read read_44 = {.step = HL_IS_SPELLED_WITH, .operand_count = 3, .operands = (hl_read *const[]){&read_41, &read_42, &read_43}};
static hl_read read_45 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_40, &read_44}};
static hl_read read_46 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_45, &read_41, NULL}};
static hl_read read_47 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_46}};
static hl_read read_48 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_45, &read_30, NULL}};
static hl_read read_49 = {.step = HL_FIELD, .text = HL_TEXT("purpose"), .operand_count = 1, .operands = (hl_read *const[]){&read_48}};
static hl_read read_50 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_29, &read_47, &read_49}};
static hl_read read_51 = {.step = HL_LITERAL, .text = HL_TEXT("cached-query")};
static hl_read read_52 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_51}};
static hl_read read_53 = {.step = HL_FIELDS, .operand_count = 1, .operands = (hl_read *const[]){&read_52}};
static hl_read read_54 = {.step = HL_LITERAL, .text = HL_TEXT("load")};
static hl_read read_55 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_54}};
static hl_read read_56 = {.step = HL_VARIABLE, .text = HL_TEXT("@model"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_57 = {.step = HL_VARIABLE, .text = HL_TEXT("@klass"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_58 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_56, &read_57}};
static hl_read read_59 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_58}};
static hl_read read_60 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_61 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_60, &read_11}};
static hl_read read_62 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_61}};
static hl_read read_63 = {.step = HL_VARIABLE, .text = HL_TEXT("@base_class"), .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_64 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_63}};
static hl_read read_65 = {.step = HL_FIELD, .text = HL_TEXT("base"), .operand_count = 1, .operands = (hl_read *const[]){&read_64}};
static hl_read read_66 = {.step = HL_VARIABLE, .text = HL_TEXT("@values"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_67 = {.step = HL_LITERAL, .text = HL_TEXT("limit")};
static hl_read read_68 = {.step = HL_LITERAL, .text = HL_TEXT("offset")};
static hl_read read_69 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_66, &read_67, &read_68}};
static hl_read read_70 = {.step = HL_FIELD, .text = HL_TEXT("limited"), .operand_count = 1, .operands = (hl_read *const[]){&read_69}};
static hl_read read_71 = {.step = HL_LITERAL, .text = HL_TEXT("order")};
static hl_read read_72 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_66, &read_71}};
static hl_read read_73 = {.step = HL_FIELD, .text = HL_TEXT("ordered"), .operand_count = 1, .operands = (hl_read *const[]){&read_72}};
static hl_read read_74 = {.step = HL_LITERAL, .text = HL_TEXT("joins")};
static hl_read read_75 = {.step = HL_LITERAL, .text = HL_TEXT("left_outer_joins")};
static hl_read read_76 = {.step = HL_LITERAL, .text = HL_TEXT("eager_load")};
static hl_read read_77 = {.step = HL_HAS_ENTRY, .operand_count = 4, .operands = (hl_read *const[]){&read_66, &read_74, &read_75, &read_76}};
static hl_read read_78 = {.step = HL_ENTRY, .text = HL_TEXT("references"), .operand_count = 1, .operands = (hl_read *const[]){&read_66}};
static hl_read read_79 = {.step = HL_VARIABLE, .text = HL_TEXT("@table"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_80 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_79}};
static hl_read read_81 = {.step = HL_HAS_ONLY, .operand_count = 2, .operands = (hl_read *const[]){&read_78, &read_80}};
static hl_read read_82 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_81}};
static hl_read read_83 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_77, &read_82}};
static hl_read read_84 = {.step = HL_FIELD, .text = HL_TEXT("joined"), .operand_count = 1, .operands = (hl_read *const[]){&read_83}};
static hl_read read_85 = {.step = HL_LITERAL, .text = HL_TEXT("includes")};
static hl_read read_86 = {.step = HL_LITERAL, .text = HL_TEXT("preload")};
static hl_read read_87 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_66, &read_85, &read_86}};
static hl_read read_88 = {.step = HL_FIELD, .text = HL_TEXT("preloads"), .operand_count = 1, .operands = (hl_read *const[]){&read_87}};
static hl_read read_89 = {.step = HL_LITERAL, .text = HL_TEXT("select")};
static hl_read read_90 = {.step = HL_LITERAL, .text = HL_TEXT("group")};
static hl_read read_91 = {.step = HL_LITERAL, .text = HL_TEXT("having")};
static hl_read read_92 = {.step = HL_LITERAL, .text = HL_TEXT("distinct")};
static hl_read read_93 = {.step = HL_LITERAL, .text = HL_TEXT("from")};
static hl_read read_94 = {.step = HL_LITERAL, .text = HL_TEXT("lock")};
static hl_read read_95 = {.step = HL_LITERAL, .text = HL_TEXT("with")};
static hl_read read_96 = {.step = HL_HAS_ENTRY, .operand_count = 9, .operands = (hl_read *const[]){&read_66, &read_76, &read_89, &read_90, &read_91, &read_92, &read_93, &read_94, &read_95}};
static hl_read read_97 = {.step = HL_FIELD, .text = HL_TEXT("shaped"), .operand_count = 1, .operands = (hl_read *const[]){&read_96}};
static hl_read read_98 = {.step = HL_LITERAL, .text = HL_TEXT("extending")};
static hl_read read_99 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_66, &read_98}};
static hl_read read_100 = {.step = HL_FIELD, .text = HL_TEXT("extended"), .operand_count = 1, .operands = (hl_read *const[]){&read_99}};
static hl_read read_101 = {.step = HL_FIELDS, .operand_count = 9, .operands = (hl_read *const[]){&read_55, &read_62, &read_65, &read_70, &read_73, &read_84, &read_88, &read_97, &read_100}};
static hl_read read_102 = {.step = HL_HAS_ELEMENTS, .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_103 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_66}};
static hl_read read_104 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_102, &read_103}};
static hl_read read_105 = {.step = HL_LITERAL, .text = HL_TEXT("model")};
static hl_read read_106 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_105}};
static hl_read read_107 = {.step = HL_LINEAGE, .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_108 = {.step = HL_FIELD, .text = HL_TEXT("lineage"), .operand_count = 1, .operands = (hl_read *const[]){&read_107}};
static hl_read read_109 = {.step = HL_IS_FLAGGED, .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_110 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_109}};
static hl_read read_111 = {.step = HL_LITERAL, .text = HL_TEXT("_read_attribute")};
static hl_read read_112 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::AttributeMethods::Read"), .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_111}};
static hl_read read_113 = {.step = HL_LITERAL, .text = HL_TEXT("init_with_attributes")};
static hl_read read_114 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::Core"), .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_113}};
static hl_read read_115 = {.step = HL_ALL, .operand_count = 3, .operands = (hl_read *const[]){&read_110, &read_112, &read_114}};
static hl_read read_116 = {.step = HL_VARIABLE, .text = HL_TEXT("@columns_hash"), .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_117 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_115, &read_116, NULL}};
static hl_read read_118 = {.step = HL_ITEM};
static hl_read read_119 = {.step = HL_LITERAL, .text = HL_TEXT("id")};
static hl_read read_120 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_118, &read_119}};
static hl_read read_121 = {.step = HL_VARIABLE, .text = HL_TEXT("@primary_key"), .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_122 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_121, &read_119}};
static hl_read read_123 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::AttributeMethods::PrimaryKey"), .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_118}};
static hl_read read_124 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_122, &read_123}};
static hl_read read_125 = {.step = HL_LITERAL, .text = HL_TEXT("abcdefghijklmnopqrstuvwxyz_")};
static hl_read read_126 = {.step = HL_LITERAL, .text = HL_TEXT("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_")};
static hl_read read_127 = {.step = HL_IS_SPELLED_WITH, .operand_count = 3, .operands = (hl_read *const[]){&read_118, &read_125, &read_126}};
static hl_read read_128 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("::GeneratedAttributeMethods"), .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_118}};
static hl_read read_129 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_127, &read_128}};
static hl_read read_130 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_120, &read_124, &read_129}};
static hl_read read_131 = {.step = HL_SUBCLASS};
static hl_read read_132 = {.step = HL_VARIABLE, .text = HL_TEXT("@attribute_types"), .operand_count = 1, .operands = (hl_read *const[]){&read_131}};
static hl_read read_133 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_132, &read_118}};
static hl_read read_134 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_133}};
static hl_read read_135 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_134}};
static hl_read read_136 = {.step = HL_VARIABLE, .text = HL_TEXT("@attribute_types"), .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_137 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_136, &read_118}};
static hl_read read_138 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_137}};
static hl_read read_139 = {.step = HL_IS_SAME, .operand_count = 2, .operands = (hl_read *const[]){&read_134, &read_138}};
static hl_read read_140 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_135, &read_139}};
static hl_read read_141 = {.step = HL_HOLDS_FOR_SUBCLASSES, .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_140}};
static hl_read read_142 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_130, &read_141}};
static hl_read read_143 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_117, &read_142}};
static hl_read read_144 = {.step = HL_FIELD, .text = HL_TEXT("columns"), .operand_count = 1, .operands = (hl_read *const[]){&read_143}};
static hl_read read_145 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_116, &read_118}};
static hl_read read_146 = {.step = HL_FIELD, .text = HL_TEXT("allColumns"), .operand_count = 1, .operands = (hl_read *const[]){&read_145}};
static hl_read read_147 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_116, &read_118}};
static hl_read read_148 = {.step = HL_VARIABLE, .text = HL_TEXT("@sql_type_metadata"), .operand_count = 1, .operands = (hl_read *const[]){&read_147}};
static hl_read read_149 = {.step = HL_VARIABLE, .text = HL_TEXT("@type"), .operand_count = 1, .operands = (hl_read *const[]){&read_148}};
static hl_read read_150 = {.step = HL_LITERAL, .text = HL_TEXT("integer")};
static hl_read read_151 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_149, &read_150}};
static hl_read read_152 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_138}};
static hl_read read_153 = {.step = HL_LITERAL, .text = HL_TEXT("ActiveModel::Type::Integer")};
static hl_read read_154 = {.step = HL_LITERAL, .text = HL_TEXT("ActiveModel::Type::BigInteger")};
static hl_read read_155 = {.step = HL_LITERAL, .text = HL_TEXT("ActiveRecord::Type::UnsignedInteger")};
static hl_read read_156 = {.step = HL_LITERAL, .text = HL_TEXT("ActiveRecord::ConnectionAdapters::SQLite3Adapter::SQLite3Integer")};
static hl_read read_157 = {.step = HL_IS_ONE_OF, .operand_count = 5, .operands = (hl_read *const[]){&read_152, &read_153, &read_154, &read_155, &read_156}};
static hl_read read_158 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_151, &read_157}};
static hl_read read_159 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_116, &read_158}};
static hl_read read_160 = {.step = HL_FIELD, .text = HL_TEXT("integers"), .operand_count = 1, .operands = (hl_read *const[]){&read_159}};
static hl_read read_161 = {.step = HL_IS_SAME, .operand_count = 2, .operands = (hl_read *const[]){&read_131, &read_59}};
static hl_read read_162 = {.step = HL_HOLDS_FOR_SUBCLASSES, .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_161}};
static hl_read read_163 = {.step = HL_LITERAL, .text = HL_TEXT("type")};
static hl_read read_164 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_116, &read_163}};
static hl_read read_165 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_164}};
static hl_read read_166 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_162, &read_165}};
static hl_read read_167 = {.step = HL_FIELD, .text = HL_TEXT("hasOneClass"), .operand_count = 1, .operands = (hl_read *const[]){&read_166}};
static hl_read read_168 = {.step = HL_IS_TEXT, .operand_count = 1, .operands = (hl_read *const[]){&read_121}};
static hl_read read_169 = {.step = HL_FIELD, .text = HL_TEXT("hasKey"), .operand_count = 1, .operands = (hl_read *const[]){&read_168}};
static hl_read read_170 = {.step = HL_FIELDS, .operand_count = 8, .operands = (hl_read *const[]){&read_106, &read_62, &read_108, &read_144, &read_146, &read_160, &read_167, &read_169}};
static hl_read read_171 = {.step = HL_JOIN, .operand_count = 2, .operands = (hl_read *const[]){&read_59, &read_116}};
static hl_read read_172 = {.step = HL_HAS_ELEMENTS, .number = 5, .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_173 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_172, &read_116}};
static hl_read read_174 = {.step = HL_LITERAL, .text = HL_TEXT("callbacks")};
static hl_read read_175 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_174}};
static hl_read read_176 = {.step = HL_FIELD, .text = HL_TEXT("hasAny"), .operand_count = 1, .operands = (hl_read *const[]){&read_109}};
static hl_read read_177 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_175, &read_62, &read_176}};
static hl_read read_178 = {.step = HL_JOIN, .operand_count = 1, .operands = (hl_read *const[]){&read_59}};
static hl_read read_179 = {.step = HL_LITERAL, .text = HL_TEXT("reuse")};
static hl_read read_180 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_179}};
static hl_read read_181 = {.step = HL_FIELDS, .operand_count = 1, .operands = (hl_read *const[]){&read_180}};
static hl_read read_182 = {.step = HL_VARIABLE, .text = HL_TEXT("@records"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_183 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_182}};
static hl_read read_184 = {.step = HL_HAS_ELEMENTS, .number = 5, .operand_count = 1, .operands = (hl_read *const[]){&read_182}};
static hl_read read_185 = {.step = HL_LITERAL, .text = HL_TEXT("association")};
static hl_read read_186 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_185}};
static hl_read read_187 = {.step = HL_VARIABLE, .text = HL_TEXT("@owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_188 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_187}};
static hl_read read_189 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_188}};
static hl_read read_190 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_189}};
static hl_read read_191 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_190, &read_11}};
static hl_read read_192 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_191}};
static hl_read read_193 = {.step = HL_VARIABLE, .text = HL_TEXT("@base_class"), .operand_count = 1, .operands = (hl_read *const[]){&read_189}};
static hl_read read_194 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_193}};
static hl_read read_195 = {.step = HL_FIELD, .text = HL_TEXT("base"), .operand_count = 1, .operands = (hl_read *const[]){&read_194}};
static hl_read read_196 = {.step = HL_VARIABLE, .text = HL_TEXT("@reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_197 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_196}};
static hl_read read_198 = {.step = HL_VARIABLE, .text = HL_TEXT("@delegate_reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_199 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_198, &read_197}};
static hl_read read_200 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_199}};
static hl_read read_201 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_200}};
static hl_read read_202 = {.step = HL_FIELD, .text = HL_TEXT("association"), .operand_count = 1, .operands = (hl_read *const[]){&read_201}};
static hl_read read_203 = {.step = HL_VARIABLE, .text = HL_TEXT("@active_record"), .operand_count = 1, .operands = (hl_read *const[]){&read_199}};
static hl_read read_204 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_203}};
static hl_read read_205 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_204}};
static hl_read read_206 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_205, &read_11}};
static hl_read read_207 = {.step = HL_FIELD, .text = HL_TEXT("declaredIn"), .operand_count = 1, .operands = (hl_read *const[]){&read_206}};
static hl_read read_208 = {.step = HL_VARIABLE, .text = HL_TEXT("@options"), .operand_count = 1, .operands = (hl_read *const[]){&read_199}};
static hl_read read_209 = {.step = HL_LITERAL, .text = HL_TEXT("polymorphic")};
static hl_read read_210 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_208, &read_209}};
static hl_read read_211 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_210}};
static hl_read read_212 = {.step = HL_VARIABLE, .text = HL_TEXT("@klass"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_213 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_214 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_211, &read_213, NULL}};
static hl_read read_215 = {.step = HL_FIELD, .text = HL_TEXT("to"), .operand_count = 1, .operands = (hl_read *const[]){&read_214}};
static hl_read read_216 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_198, &read_210}};
static hl_read read_217 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_216}};
static hl_read read_218 = {.step = HL_VARIABLE, .text = HL_TEXT("@scope"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_219 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_217, &read_218, NULL}};
static hl_read read_220 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_219}};
static hl_read read_221 = {.step = HL_VARIABLE, .text = HL_TEXT("@type"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_222 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_221}};
static hl_read read_223 = {.step = HL_ALL, .operand_count = 3, .operands = (hl_read *const[]){&read_217, &read_220, &read_222}};
static hl_read read_224 = {.step = HL_VARIABLE, .text = HL_TEXT("@foreign_key"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_225 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_223, &read_224, NULL}};
static hl_read read_226 = {.step = HL_FIELD, .text = HL_TEXT("key"), .operand_count = 1, .operands = (hl_read *const[]){&read_225}};
static hl_read read_227 = {.step = HL_FIELD, .text = HL_TEXT("polymorphic"), .operand_count = 1, .operands = (hl_read *const[]){&read_210}};
static hl_read read_228 = {.step = HL_IS_PRESENT, .operand_count = 1, .operands = (hl_read *const[]){&read_198}};
static hl_read read_229 = {.step = HL_FIELD, .text = HL_TEXT("through"), .operand_count = 1, .operands = (hl_read *const[]){&read_228}};
static hl_read read_230 = {.step = HL_TAKES_ARGUMENTS, .operand_count = 1, .operands = (hl_read *const[]){&read_219}};
static hl_read read_231 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_230}};
static hl_read read_232 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_219, &read_231}};
static hl_read read_233 = {.step = HL_FIELD, .text = HL_TEXT("scoped"), .operand_count = 1, .operands = (hl_read *const[]){&read_232}};
static hl_read read_234 = {.step = HL_FIELD, .text = HL_TEXT("personal"), .operand_count = 1, .operands = (hl_read *const[]){&read_230}};
static hl_read read_235 = {.step = HL_IS_A, .text = HL_TEXT("ActiveRecord::Associations::BelongsToAssociation"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_236 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_235, &read_189, &read_212}};
static hl_read read_237 = {.step = HL_VARIABLE, .text = HL_TEXT("@columns_hash"), .operand_count = 1, .operands = (hl_read *const[]){&read_236}};
static hl_read read_238 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_237, &read_224}};
static hl_read read_239 = {.step = HL_VARIABLE, .text = HL_TEXT("@sql_type_metadata"), .operand_count = 1, .operands = (hl_read *const[]){&read_238}};
static hl_read read_240 = {.step = HL_VARIABLE, .text = HL_TEXT("@type"), .operand_count = 1, .operands = (hl_read *const[]){&read_239}};
static hl_read read_241 = {.step = HL_LITERAL, .text = HL_TEXT("uuid")};
static hl_read read_242 = {.step = HL_IS_ONE_OF, .operand_count = 3, .operands = (hl_read *const[]){&read_240, &read_150, &read_241}};
static hl_read read_243 = {.step = HL_VARIABLE, .text = HL_TEXT("@options"), .operand_count = 1, .operands = (hl_read *const[]){&read_197}};
static hl_read read_244 = {.step = HL_ENTRY, .text = HL_TEXT("primary_key"), .operand_count = 1, .operands = (hl_read *const[]){&read_243}};
static hl_read read_245 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_244}};
static hl_read read_246 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_235, &read_212, &read_189}};
static hl_read read_247 = {.step = HL_VARIABLE, .text = HL_TEXT("@columns_hash"), .operand_count = 1, .operands = (hl_read *const[]){&read_246}};
static hl_read read_248 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_247, &read_244}};
static hl_read read_249 = {.step = HL_VARIABLE, .text = HL_TEXT("@sql_type_metadata"), .operand_count = 1, .operands = (hl_read *const[]){&read_248}};
static hl_read read_250 = {.step = HL_VARIABLE, .text = HL_TEXT("@type"), .operand_count = 1, .operands = (hl_read *const[]){&read_249}};
static hl_read read_251 = {.step = HL_IS_ONE_OF, .operand_count = 3, .operands = (hl_read *const[]){&read_250, &read_150, &read_241}};
static hl_read read_252 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_245, &read_251}};
static hl_read read_253 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_242, &read_252}};
static hl_read read_254 = {.step = HL_LITERAL, .text = HL_TEXT("exact")};
static hl_read read_255 = {.step = HL_LITERAL, .text = HL_TEXT("loose")};
static hl_read read_256 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_253, &read_254, &read_255}};
static hl_read read_257 = {.step = HL_FIELD, .text = HL_TEXT("keys"), .operand_count = 1, .operands = (hl_read *const[]){&read_256}};
static hl_read read_258 = {.step = HL_FIELD, .text = HL_TEXT("parent"), .operand_count = 1, .operands = (hl_read *const[]){&read_235}};
static hl_read read_259 = {.step = HL_FIELDS, .operand_count = 13, .operands = (hl_read *const[]){&read_186, &read_192, &read_195, &read_202, &read_207, &read_215, &read_226, &read_227, &read_229, &read_233, &read_234, &read_257, &read_258}};
static hl_read read_260 = {.step = HL_IS_A, .text = HL_TEXT("ActiveRecord::Associations::CollectionAssociation"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_261 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_260}};
static hl_read read_262 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_102, &read_261}};
static hl_read read_263 = {.step = HL_VARIABLE, .text = HL_TEXT("@association_scope"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_264 = {.step = HL_VARIABLE, .text = HL_TEXT("@values"), .operand_count = 1, .operands = (hl_read *const[]){&read_263}};
static hl_read read_265 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_264, &read_67, &read_68}};
static hl_read read_266 = {.step = HL_FIELD, .text = HL_TEXT("limited"), .operand_count = 1, .operands = (hl_read *const[]){&read_265}};
static hl_read read_267 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_264, &read_71}};
static hl_read read_268 = {.step = HL_FIELD, .text = HL_TEXT("ordered"), .operand_count = 1, .operands = (hl_read *const[]){&read_267}};
static hl_read read_269 = {.step = HL_HAS_ENTRY, .operand_count = 4, .operands = (hl_read *const[]){&read_264, &read_74, &read_75, &read_76}};
static hl_read read_270 = {.step = HL_ENTRY, .text = HL_TEXT("references"), .operand_count = 1, .operands = (hl_read *const[]){&read_264}};
static hl_read read_271 = {.step = HL_VARIABLE, .text = HL_TEXT("@table"), .operand_count = 1, .operands = (hl_read *const[]){&read_263}};
static hl_read read_272 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_271}};
static hl_read read_273 = {.step = HL_HAS_ONLY, .operand_count = 2, .operands = (hl_read *const[]){&read_270, &read_272}};
static hl_read read_274 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_273}};
static hl_read read_275 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_269, &read_274}};
static hl_read read_276 = {.step = HL_FIELD, .text = HL_TEXT("joined"), .operand_count = 1, .operands = (hl_read *const[]){&read_275}};
static hl_read read_277 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_264, &read_85, &read_86}};
static hl_read read_278 = {.step = HL_FIELD, .text = HL_TEXT("preloads"), .operand_count = 1, .operands = (hl_read *const[]){&read_277}};
static hl_read read_279 = {.step = HL_HAS_ENTRY, .operand_count = 9, .operands = (hl_read *const[]){&read_264, &read_76, &read_89, &read_90, &read_91, &read_92, &read_93, &read_94, &read_95}};
static hl_read read_280 = {.step = HL_FIELD, .text = HL_TEXT("shaped"), .operand_count = 1, .operands = (hl_read *const[]){&read_279}};
static hl_read read_281 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_264, &read_98}};
static hl_read read_282 = {.step = HL_FIELD, .text = HL_TEXT("extended"), .operand_count = 1, .operands = (hl_read *const[]){&read_281}};
static hl_read read_283 = {.step = HL_FIELD, .text = HL_TEXT("many"), .operand_count = 1, .operands = (hl_read *const[]){&read_102}};
static hl_read read_284 = {.step = HL_VARIABLE, .text = HL_TEXT("@target"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_285 = {.step = HL_IS_PRESENT, .operand_count = 1, .operands = (hl_read *const[]){&read_284}};
static hl_read read_286 = {.step = HL_FIELD, .text = HL_TEXT("unsaved"), .operand_count = 1, .operands = (hl_read *const[]){&read_285}};
static hl_read read_287 = {.step = HL_FIELDS, .operand_count = 20, .operands = (hl_read *const[]){&read_186, &read_192, &read_195, &read_202, &read_207, &read_215, &read_226, &read_227, &read_229, &read_233, &read_234, &read_266, &read_268, &read_276, &read_278, &read_280, &read_282, &read_257, &read_283, &read_286}};
static hl_read read_288 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_102, &read_260}};
static hl_read read_289 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_213, &read_11}};
static hl_read read_290 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_289}};
static hl_read read_291 = {.step = HL_LINEAGE, .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_292 = {.step = HL_FIELD, .text = HL_TEXT("lineage"), .operand_count = 1, .operands = (hl_read *const[]){&read_291}};
static hl_read read_293 = {.step = HL_IS_FLAGGED, .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_294 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_293}};
static hl_read read_295 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::AttributeMethods::Read"), .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_111}};
static hl_read read_296 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::Core"), .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_113}};
static hl_read read_297 = {.step = HL_ALL, .operand_count = 3, .operands = (hl_read *const[]){&read_294, &read_295, &read_296}};
static hl_read read_298 = {.step = HL_VARIABLE, .text = HL_TEXT("@columns_hash"), .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_299 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_297, &read_298, NULL}};
static hl_read read_300 = {.step = HL_VARIABLE, .text = HL_TEXT("@primary_key"), .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_301 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_300, &read_119}};
static hl_read read_302 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("ActiveRecord::AttributeMethods::PrimaryKey"), .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_118}};
static hl_read read_303 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_301, &read_302}};
static hl_read read_304 = {.step = HL_IS_DEFINED_BY, .text = HL_TEXT("::GeneratedAttributeMethods"), .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_118}};
static hl_read read_305 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_127, &read_304}};
static hl_read read_306 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_120, &read_303, &read_305}};
static hl_read read_307 = {.step = HL_VARIABLE, .text = HL_TEXT("@attribute_types"), .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_308 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_307, &read_118}};
static hl_read read_309 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_308}};
static hl_read read_310 = {.step = HL_IS_SAME, .operand_count = 2, .operands = (hl_read *const[]){&read_134, &read_309}};
static hl_read read_311 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_135, &read_310}};
static hl_read read_312 = {.step = HL_HOLDS_FOR_SUBCLASSES, .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_311}};
static hl_read read_313 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_306, &read_312}};
static hl_read read_314 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_299, &read_313}};
static hl_read read_315 = {.step = HL_FIELD, .text = HL_TEXT("columns"), .operand_count = 1, .operands = (hl_read *const[]){&read_314}};
static hl_read read_316 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_298, &read_118}};
static hl_read read_317 = {.step = HL_FIELD, .text = HL_TEXT("allColumns"), .operand_count = 1, .operands = (hl_read *const[]){&read_316}};
static hl_read read_318 = {.step = HL_ENTRY_AT, .operand_count = 2, .operands = (hl_read *const[]){&read_298, &read_118}};
static hl_read read_319 = {.step = HL_VARIABLE, .text = HL_TEXT("@sql_type_metadata"), .operand_count = 1, .operands = (hl_read *const[]){&read_318}};
static hl_read read_320 = {.step = HL_VARIABLE, .text = HL_TEXT("@type"), .operand_count = 1, .operands = (hl_read *const[]){&read_319}};
static hl_read read_321 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_320, &read_150}};
static hl_read read_322 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_309}};
static hl_read read_323 = {.step = HL_IS_ONE_OF, .operand_count = 5, .operands = (hl_read *const[]){&read_322, &read_153, &read_154, &read_155, &read_156}};
static hl_read read_324 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_321, &read_323}};
static hl_read read_325 = {.step = HL_KEYS_WHERE, .operand_count = 2, .operands = (hl_read *const[]){&read_298, &read_324}};
static hl_read read_326 = {.step = HL_FIELD, .text = HL_TEXT("integers"), .operand_count = 1, .operands = (hl_read *const[]){&read_325}};
static hl_read read_327 = {.step = HL_IS_SAME, .operand_count = 2, .operands = (hl_read *const[]){&read_131, &read_212}};
static hl_read read_328 = {.step = HL_HOLDS_FOR_SUBCLASSES, .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_327}};
static hl_read read_329 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_298, &read_163}};
static hl_read read_330 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_329}};
static hl_read read_331 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_328, &read_330}};
static hl_read read_332 = {.step = HL_FIELD, .text = HL_TEXT("hasOneClass"), .operand_count = 1, .operands = (hl_read *const[]){&read_331}};
static hl_read read_333 = {.step = HL_IS_TEXT, .operand_count = 1, .operands = (hl_read *const[]){&read_300}};
static hl_read read_334 = {.step = HL_FIELD, .text = HL_TEXT("hasKey"), .operand_count = 1, .operands = (hl_read *const[]){&read_333}};
static hl_read read_335 = {.step = HL_FIELDS, .operand_count = 8, .operands = (hl_read *const[]){&read_106, &read_290, &read_292, &read_315, &read_317, &read_326, &read_332, &read_334}};
static hl_read read_336 = {.step = HL_JOIN, .operand_count = 2, .operands = (hl_read *const[]){&read_212, &read_298}};
static hl_read read_337 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_260, &read_0, NULL}};
static hl_read read_338 = {.step = HL_HAS_ELEMENTS, .number = 5, .operand_count = 1, .operands = (hl_read *const[]){&read_337}};
static hl_read read_339 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_338, &read_298}};
static hl_read read_340 = {.step = HL_FIELD, .text = HL_TEXT("hasAny"), .operand_count = 1, .operands = (hl_read *const[]){&read_293}};
static hl_read read_341 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_175, &read_290, &read_340}};
static hl_read read_342 = {.step = HL_JOIN, .operand_count = 1, .operands = (hl_read *const[]){&read_212}};
static hl_read read_343 = {.step = HL_LITERAL, .text = HL_TEXT("scope")};
static hl_read read_344 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_343}};
static hl_read read_345 = {.step = HL_VARIABLE, .text = HL_TEXT("@model"), .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_346 = {.step = HL_VARIABLE, .text = HL_TEXT("@klass"), .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_347 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_345, &read_346}};
static hl_read read_348 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_347}};
static hl_read read_349 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_348, &read_11}};
static hl_read read_350 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_349}};
static hl_read read_351 = {.step = HL_VARIABLE, .text = HL_TEXT("@values"), .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_352 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_351, &read_67, &read_68}};
static hl_read read_353 = {.step = HL_FIELD, .text = HL_TEXT("limited"), .operand_count = 1, .operands = (hl_read *const[]){&read_352}};
static hl_read read_354 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_351, &read_71}};
static hl_read read_355 = {.step = HL_FIELD, .text = HL_TEXT("ordered"), .operand_count = 1, .operands = (hl_read *const[]){&read_354}};
static hl_read read_356 = {.step = HL_HAS_ENTRY, .operand_count = 4, .operands = (hl_read *const[]){&read_351, &read_74, &read_75, &read_76}};
static hl_read read_357 = {.step = HL_ENTRY, .text = HL_TEXT("references"), .operand_count = 1, .operands = (hl_read *const[]){&read_351}};
static hl_read read_358 = {.step = HL_VARIABLE, .text = HL_TEXT("@table"), .operand_count = 1, .operands = (hl_read *const[]){&read_0}};
static hl_read read_359 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_358}};
static hl_read read_360 = {.step = HL_HAS_ONLY, .operand_count = 2, .operands = (hl_read *const[]){&read_357, &read_359}};
static hl_read read_361 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_360}};
static hl_read read_362 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_356, &read_361}};
static hl_read read_363 = {.step = HL_FIELD, .text = HL_TEXT("joined"), .operand_count = 1, .operands = (hl_read *const[]){&read_362}};
static hl_read read_364 = {.step = HL_HAS_ENTRY, .operand_count = 3, .operands = (hl_read *const[]){&read_351, &read_85, &read_86}};
static hl_read read_365 = {.step = HL_FIELD, .text = HL_TEXT("preloads"), .operand_count = 1, .operands = (hl_read *const[]){&read_364}};
static hl_read read_366 = {.step = HL_HAS_ENTRY, .operand_count = 9, .operands = (hl_read *const[]){&read_351, &read_76, &read_89, &read_90, &read_91, &read_92, &read_93, &read_94, &read_95}};
static hl_read read_367 = {.step = HL_FIELD, .text = HL_TEXT("shaped"), .operand_count = 1, .operands = (hl_read *const[]){&read_366}};
static hl_read read_368 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_351, &read_98}};
static hl_read read_369 = {.step = HL_FIELD, .text = HL_TEXT("extended"), .operand_count = 1, .operands = (hl_read *const[]){&read_368}};
static hl_read read_370 = {.step = HL_FIELDS, .operand_count = 8, .operands = (hl_read *const[]){&read_344, &read_350, &read_353, &read_355, &read_363, &read_365, &read_367, &read_369}};
static hl_read read_371 = {.step = HL_LITERAL, .text = HL_TEXT("where")};
static hl_read read_372 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_351, &read_371}};
static hl_read read_373 = {.step = HL_ANY, .operand_count = 7, .operands = (hl_read *const[]){&read_372, &read_352, &read_354, &read_362, &read_364, &read_366, &read_368}};
static hl_read read_374 = {.step = HL_LITERAL, .text = HL_TEXT("held")};
static hl_read read_375 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_374}};
static hl_read read_376 = {.step = HL_FIELDS, .operand_count = 11, .operands = (hl_read *const[]){&read_375, &read_192, &read_195, &read_202, &read_207, &read_215, &read_226, &read_227, &read_229, &read_233, &read_234}};
static hl_read read_377 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_284}};
static hl_read read_378 = {.step = HL_HAS_ELEMENTS, .operand_count = 1, .operands = (hl_read *const[]){&read_284}};
static hl_read read_379 = {.step = HL_VARIABLE, .text = HL_TEXT("@loaded"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_380 = {.step = HL_VARIABLE, .text = HL_TEXT("@new_record"), .operand_count = 1, .operands = (hl_read *const[]){&read_188}};
static hl_read read_381 = {.step = HL_ANY, .operand_count = 3, .operands = (hl_read *const[]){&read_379, &read_285, &read_380}};
static hl_read read_382 = {.step = HL_ALL, .operand_count = 3, .operands = (hl_read *const[]){&read_0, &read_378, &read_381}};
static hl_read read_383 = {.step = HL_LITERAL, .text = HL_TEXT("reader")};
static hl_read read_384 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_383}};
static hl_read read_385 = {.step = HL_FIELDS, .operand_count = 11, .operands = (hl_read *const[]){&read_384, &read_192, &read_195, &read_202, &read_207, &read_215, &read_226, &read_227, &read_229, &read_233, &read_234}};
static hl_read read_386 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_381}};
static hl_read read_387 = {.step = HL_ALL, .operand_count = 3, .operands = (hl_read *const[]){&read_0, &read_378, &read_386}};
static hl_read read_388 = {.step = HL_HAS_ELEMENTS, .number = 5, .operand_count = 1, .operands = (hl_read *const[]){&read_284}};
static hl_read read_389 = {.step = HL_LITERAL, .text = HL_TEXT("link")};
static hl_read read_390 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_389}};
static hl_read read_391 = {.step = HL_VARIABLE, .text = HL_TEXT("@delegate_reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_1}};
static hl_read read_392 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_391, &read_1}};
static hl_read read_393 = {.step = HL_VARIABLE, .text = HL_TEXT("@active_record"), .operand_count = 1, .operands = (hl_read *const[]){&read_392}};
static hl_read read_394 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_393}};
static hl_read read_395 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_394}};
static hl_read read_396 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_395, &read_11}};
static hl_read read_397 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_396}};
static hl_read read_398 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_392}};
static hl_read read_399 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_398}};
static hl_read read_400 = {.step = HL_FIELD, .text = HL_TEXT("association"), .operand_count = 1, .operands = (hl_read *const[]){&read_399}};
static hl_read read_401 = {.step = HL_VARIABLE, .text = HL_TEXT("@options"), .operand_count = 1, .operands = (hl_read *const[]){&read_392}};
static hl_read read_402 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_401, &read_209}};
static hl_read read_403 = {.step = HL_IS_PRESENT, .operand_count = 1, .operands = (hl_read *const[]){&read_391}};
static hl_read read_404 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_402, &read_403}};
static hl_read read_405 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_404}};
static hl_read read_406 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_407 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_405, &read_406, NULL}};
static hl_read read_408 = {.step = HL_FIELD, .text = HL_TEXT("to"), .operand_count = 1, .operands = (hl_read *const[]){&read_407}};
static hl_read read_409 = {.step = HL_FIELD, .text = HL_TEXT("polymorphic"), .operand_count = 1, .operands = (hl_read *const[]){&read_402}};
static hl_read read_410 = {.step = HL_FIELDS, .operand_count = 5, .operands = (hl_read *const[]){&read_390, &read_397, &read_400, &read_408, &read_409}};
static hl_read read_411 = {.step = HL_LITERAL, .text = HL_TEXT("cached-render")};
static hl_read read_412 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_411}};
static hl_read read_413 = {.step = HL_FIELDS, .operand_count = 1, .operands = (hl_read *const[]){&read_412}};
static hl_read read_414 = {.step = HL_VARIABLE, .text = HL_TEXT("@options"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_415 = {.step = HL_LITERAL, .text = HL_TEXT("cached")};
static hl_read read_416 = {.step = HL_HAS_ENTRY, .operand_count = 2, .operands = (hl_read *const[]){&read_414, &read_415}};
static hl_read read_417 = {.step = HL_LITERAL, .text = HL_TEXT("find")};
static hl_read read_418 = {.step = HL_LITERAL, .text = HL_TEXT("initialize")};
static hl_read read_419 = {.step = HL_IS_ONE_OF, .operand_count = 3, .operands = (hl_read *const[]){&read_14, &read_417, &read_418}};
static hl_read read_420 = {.step = HL_LITERAL, .text = HL_TEXT("column-read")};
static hl_read read_421 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_420}};
static hl_read read_422 = {.step = HL_FIELD, .text = HL_TEXT("column"), .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_423 = {.step = HL_FIELDS, .operand_count = 2, .operands = (hl_read *const[]){&read_421, &read_422}};
static hl_read read_424 = {.step = HL_LITERAL, .text = HL_TEXT("association-read")};
static hl_read read_425 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_424}};
static hl_read read_426 = {.step = HL_VARIABLE, .text = HL_TEXT("@delegate_reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_196}};
static hl_read read_427 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_426, &read_196}};
static hl_read read_428 = {.step = HL_VARIABLE, .text = HL_TEXT("@active_record"), .operand_count = 1, .operands = (hl_read *const[]){&read_427}};
static hl_read read_429 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_428}};
static hl_read read_430 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_429, &read_11}};
static hl_read read_431 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_430}};
static hl_read read_432 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_427}};
static hl_read read_433 = {.step = HL_FIELD, .text = HL_TEXT("association"), .operand_count = 1, .operands = (hl_read *const[]){&read_432}};
static hl_read read_434 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_425, &read_431, &read_433}};
static hl_read read_435 = {.step = HL_LITERAL, .text = HL_TEXT("preload-cost")};
static hl_read read_436 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_435}};
static hl_read read_437 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_438 = {.step = HL_VARIABLE, .text = HL_TEXT("@reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_437}};
static hl_read read_439 = {.step = HL_VARIABLE, .text = HL_TEXT("@delegate_reflection"), .operand_count = 1, .operands = (hl_read *const[]){&read_438}};
static hl_read read_440 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_439, &read_438}};
static hl_read read_441 = {.step = HL_VARIABLE, .text = HL_TEXT("@active_record"), .operand_count = 1, .operands = (hl_read *const[]){&read_440}};
static hl_read read_442 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_441}};
static hl_read read_443 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_442, &read_11}};
static hl_read read_444 = {.step = HL_FIELD, .text = HL_TEXT("model"), .operand_count = 1, .operands = (hl_read *const[]){&read_443}};
static hl_read read_445 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_440}};
static hl_read read_446 = {.step = HL_FIELD, .text = HL_TEXT("association"), .operand_count = 1, .operands = (hl_read *const[]){&read_445}};
static hl_read read_447 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_436, &read_444, &read_446}};
static hl_read read_448 = {.step = HL_OBJECTS_MADE};
static hl_read read_449 = {.step = HL_HAS_ELEMENTS, .number = 2, .operand_count = 1, .operands = (hl_read *const[]){&read_14}};
static hl_read read_450 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_449}};
static hl_read read_451 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_436, &read_431, &read_433}};
static hl_read read_452 = {.step = HL_VARIABLE, .text = HL_TEXT("@identifier"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_453 = {.step = HL_LITERAL, .text = HL_TEXT("<!-- BEGIN ")};
static hl_read read_454 = {.step = HL_VARIABLE, .text = HL_TEXT("@short_identifier"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_455 = {.step = HL_LITERAL, .text = HL_TEXT("\n-->")};
static hl_read read_456 = {.step = HL_CONTAINS, .operand_count = 4, .operands = (hl_read *const[]){&read_0, &read_453, &read_454, &read_455}};
static hl_read read_457 = {.step = HL_VARIABLE, .text = HL_TEXT("@env"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_458 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_457}};
static hl_read read_459 = {.step = HL_ENTRY, .text = HL_TEXT("sinatra.route"), .operand_count = 1, .operands = (hl_read *const[]){&read_458}};
static hl_read read_460 = {.step = HL_BEFORE_SPACE, .operand_count = 1, .operands = (hl_read *const[]){&read_459}};
static hl_read read_461 = {.step = HL_LITERAL, .text = HL_TEXT(" ")};
static hl_read read_462 = {.step = HL_ENTRY, .text = HL_TEXT("SCRIPT_NAME"), .operand_count = 1, .operands = (hl_read *const[]){&read_458}};
static hl_read read_463 = {.step = HL_AFTER_SPACE, .operand_count = 1, .operands = (hl_read *const[]){&read_459}};
static hl_read read_464 = {.step = HL_JOIN, .operand_count = 4, .operands = (hl_read *const[]){&read_460, &read_461, &read_462, &read_463}};
static hl_read read_465 = {.step = HL_ENTRY, .text = HL_TEXT("grape.routing_args"), .operand_count = 1, .operands = (hl_read *const[]){&read_458}};
static hl_read read_466 = {.step = HL_ENTRY, .text = HL_TEXT("route_info"), .operand_count = 1, .operands = (hl_read *const[]){&read_465}};
static hl_read read_467 = {.step = HL_VARIABLE, .text = HL_TEXT("@request_method"), .operand_count = 1, .operands = (hl_read *const[]){&read_466}};
static hl_read read_468 = {.step = HL_ENTRY, .text = HL_TEXT("REQUEST_METHOD"), .operand_count = 1, .operands = (hl_read *const[]){&read_458}};
static hl_read read_469 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_467, &read_468}};
static hl_read read_470 = {.step = HL_VARIABLE, .text = HL_TEXT("@pattern"), .operand_count = 1, .operands = (hl_read *const[]){&read_466}};
static hl_read read_471 = {.step = HL_VARIABLE, .text = HL_TEXT("@origin"), .operand_count = 1, .operands = (hl_read *const[]){&read_470}};
static hl_read read_472 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_471}};
static hl_read read_473 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_469, &read_461, &read_472}};
static hl_read read_474 = {.step = HL_LITERAL, .text = HL_TEXT("(invalid operation)")};
static hl_read read_475 = {.step = HL_HAS_ELEMENTS, .number = 2, .operand_count = 1, .operands = (hl_read *const[]){&read_6}};
static hl_read read_476 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_475}};
static hl_read read_477 = {.step = HL_LITERAL, .text = HL_TEXT("(multiplex)")};
static hl_read read_478 = {.step = HL_VARIABLE, .text = HL_TEXT("@selected_operation"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_479 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_478}};
static hl_read read_480 = {.step = HL_LITERAL, .text = HL_TEXT("(anonymous ")};
static hl_read read_481 = {.step = HL_VARIABLE, .text = HL_TEXT("@operation_type"), .operand_count = 1, .operands = (hl_read *const[]){&read_478}};
static hl_read read_482 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_481, &read_28}};
static hl_read read_483 = {.step = HL_LITERAL, .text = HL_TEXT(": ")};
static hl_read read_484 = {.step = HL_VARIABLE, .text = HL_TEXT("@selections"), .operand_count = 1, .operands = (hl_read *const[]){&read_478}};
static hl_read read_485 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_118}};
static hl_read read_486 = {.step = HL_LIST_OF, .number = 3, .operand_count = 2, .operands = (hl_read *const[]){&read_484, &read_485}};
static hl_read read_487 = {.step = HL_LITERAL, .text = HL_TEXT(")")};
static hl_read read_488 = {.step = HL_JOIN, .operand_count = 5, .operands = (hl_read *const[]){&read_480, &read_482, &read_483, &read_486, &read_487}};
static hl_read read_489 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_479, &read_479, &read_488}};
static hl_read read_490 = {.step = HL_VARIABLE, .text = HL_TEXT("@query"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_491 = {.step = HL_VARIABLE, .text = HL_TEXT("@owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_1}};
static hl_read read_492 = {.step = HL_VARIABLE, .text = HL_TEXT("@graphql_name"), .operand_count = 1, .operands = (hl_read *const[]){&read_491}};
static hl_read read_493 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_491}};
static hl_read read_494 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_493, &read_11}};
static hl_read read_495 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_492, &read_494}};
static hl_read read_496 = {.step = HL_LITERAL, .text = HL_TEXT(".")};
static hl_read read_497 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_1}};
static hl_read read_498 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_497}};
static hl_read read_499 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_495, &read_496, &read_498}};
static hl_read read_500 = {.step = HL_LITERAL, .text = HL_TEXT("resolution")};
static hl_read read_501 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_500}};
static hl_read read_502 = {.step = HL_FIELD, .text = HL_TEXT("owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_494}};
static hl_read read_503 = {.step = HL_FIELD, .text = HL_TEXT("name"), .operand_count = 1, .operands = (hl_read *const[]){&read_497}};
static hl_read read_504 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_501, &read_502, &read_503}};
static hl_read read_505 = {.step = HL_VARIABLE, .text = HL_TEXT("@selections_step"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_506 = {.step = HL_VARIABLE, .text = HL_TEXT("@query"), .operand_count = 1, .operands = (hl_read *const[]){&read_505}};
static hl_read read_507 = {.step = HL_VARIABLE, .text = HL_TEXT("@field_definition"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_508 = {.step = HL_VARIABLE, .text = HL_TEXT("@owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_507}};
static hl_read read_509 = {.step = HL_VARIABLE, .text = HL_TEXT("@graphql_name"), .operand_count = 1, .operands = (hl_read *const[]){&read_508}};
static hl_read read_510 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_508}};
static hl_read read_511 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_510, &read_11}};
static hl_read read_512 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_509, &read_511}};
static hl_read read_513 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_507}};
static hl_read read_514 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_513}};
static hl_read read_515 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_512, &read_496, &read_514}};
static hl_read read_516 = {.step = HL_FIELD, .text = HL_TEXT("owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_511}};
static hl_read read_517 = {.step = HL_FIELD, .text = HL_TEXT("name"), .operand_count = 1, .operands = (hl_read *const[]){&read_513}};
static hl_read read_518 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_501, &read_516, &read_517}};
static hl_read read_519 = {.step = HL_VARIABLE, .text = HL_TEXT("@objects"), .operand_count = 1, .operands = (hl_read *const[]){&read_505}};
static hl_read read_520 = {.step = HL_LITERAL, .text = HL_TEXT("field-definition")};
static hl_read read_521 = {.step = HL_FIELD, .text = HL_TEXT("type"), .operand_count = 1, .operands = (hl_read *const[]){&read_520}};
static hl_read read_522 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_187}};
static hl_read read_523 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_522, &read_11}};
static hl_read read_524 = {.step = HL_FIELD, .text = HL_TEXT("owner"), .operand_count = 1, .operands = (hl_read *const[]){&read_523}};
static hl_read read_525 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_526 = {.step = HL_FIELD, .text = HL_TEXT("name"), .operand_count = 1, .operands = (hl_read *const[]){&read_525}};
static hl_read read_527 = {.step = HL_FIELDS, .operand_count = 3, .operands = (hl_read *const[]){&read_521, &read_524, &read_526}};
static hl_read read_528 = {.step = HL_CLASS_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_15}};
static hl_read read_529 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_528}};
static hl_read read_530 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_529, &read_11}};
static hl_read read_531 = {.step = HL_METHOD_PLACE, .operand_count = 2, .operands = (hl_read *const[]){&read_528, &read_18}};
static hl_read read_532 = {.step = HL_STARTS_WITH, .text = HL_TEXT("ActiveJob::"), .operand_count = 1, .operands = (hl_read *const[]){&read_530}};
static hl_read read_533 = {.step = HL_STARTS_WITH, .text = HL_TEXT("Sidekiq::ActiveJob::"), .operand_count = 1, .operands = (hl_read *const[]){&read_530}};
static hl_read read_534 = {.step = HL_ANY, .operand_count = 2, .operands = (hl_read *const[]){&read_532, &read_533}};
static hl_read read_535 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_534}};
static hl_read read_536 = {.step = HL_VARIABLE, .text = HL_TEXT("@payload"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_537 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_536}};
static hl_read read_538 = {.step = HL_ENTRY, .text = HL_TEXT("class"), .operand_count = 1, .operands = (hl_read *const[]){&read_537}};
static hl_read read_539 = {.step = HL_IS_TEXT, .operand_count = 1, .operands = (hl_read *const[]){&read_538}};
static hl_read read_540 = {.step = HL_NAME_OF, .operand_count = 1, .operands = (hl_read *const[]){&read_538}};
static hl_read read_541 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_540, &read_11}};
static hl_read read_542 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_539, &read_538, &read_541}};
static hl_read read_543 = {.step = HL_STARTS_WITH, .text = HL_TEXT("ActiveJob::"), .operand_count = 1, .operands = (hl_read *const[]){&read_542}};
static hl_read read_544 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_543}};
static hl_read read_545 = {.step = HL_VARIABLE, .text = HL_TEXT("@desc"), .operand_count = 1, .operands = (hl_read *const[]){&read_9}};
static hl_read read_546 = {.step = HL_VARIABLE, .text = HL_TEXT("@name"), .operand_count = 1, .operands = (hl_read *const[]){&read_9}};
static hl_read read_547 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_545, &read_546, NULL}};
static hl_read read_548 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_547, &read_10}};
static hl_read read_549 = {.step = HL_VARIABLE, .text = HL_TEXT("@NAME"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_550 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_549}};
static hl_read read_551 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_548, &read_13, &read_550}};
static hl_read read_552 = {.step = HL_METHOD_PLACE, .operand_count = 2, .operands = (hl_read *const[]){&read_9, &read_550}};
static hl_read read_553 = {.step = HL_VARIABLE, .text = HL_TEXT("@failures"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_554 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_553}};
static hl_read read_555 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_554}};
static hl_read read_556 = {.step = HL_IS_A, .text = HL_TEXT("Minitest::Skip"), .operand_count = 1, .operands = (hl_read *const[]){&read_555}};
static hl_read read_557 = {.step = HL_VARIABLE, .text = HL_TEXT("@error"), .operand_count = 1, .operands = (hl_read *const[]){&read_555}};
static hl_read read_558 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_557, &read_555}};
static hl_read read_559 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_556}};
static hl_read read_560 = {.step = HL_ALL, .operand_count = 2, .operands = (hl_read *const[]){&read_555, &read_559}};
static hl_read read_561 = {.step = HL_VARIABLE, .text = HL_TEXT("@metadata"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_562 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_561}};
static hl_read read_563 = {.step = HL_ENTRY, .text = HL_TEXT("full_description"), .operand_count = 1, .operands = (hl_read *const[]){&read_562}};
static hl_read read_564 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_563}};
static hl_read read_565 = {.step = HL_TRIMMED, .operand_count = 1, .operands = (hl_read *const[]){&read_564}};
static hl_read read_566 = {.step = HL_ENTRY, .text = HL_TEXT("description"), .operand_count = 1, .operands = (hl_read *const[]){&read_562}};
static hl_read read_567 = {.step = HL_IS_PRESENT, .operand_count = 1, .operands = (hl_read *const[]){&read_566}};
static hl_read read_568 = {.step = HL_NOT, .operand_count = 1, .operands = (hl_read *const[]){&read_567}};
static hl_read read_569 = {.step = HL_LITERAL, .text = HL_TEXT(" (line ")};
static hl_read read_570 = {.step = HL_ENTRY, .text = HL_TEXT("line_number"), .operand_count = 1, .operands = (hl_read *const[]){&read_562}};
static hl_read read_571 = {.step = HL_JOIN, .operand_count = 3, .operands = (hl_read *const[]){&read_569, &read_570, &read_487}};
static hl_read read_572 = {.step = HL_CHOOSE, .operand_count = 3, .operands = (hl_read *const[]){&read_568, &read_571, NULL}};
static hl_read read_573 = {.step = HL_JOIN, .operand_count = 2, .operands = (hl_read *const[]){&read_565, &read_572}};
static hl_read read_574 = {.step = HL_ENTRY, .text = HL_TEXT("absolute_file_path"), .operand_count = 1, .operands = (hl_read *const[]){&read_562}};
static hl_read read_575 = {.step = HL_PLACE, .operand_count = 2, .operands = (hl_read *const[]){&read_574, &read_570}};
static hl_read read_576 = {.step = HL_ENTRY, .text = HL_TEXT("execution_result"), .operand_count = 1, .operands = (hl_read *const[]){&read_562}};
static hl_read read_577 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_576}};
static hl_read read_578 = {.step = HL_VARIABLE, .text = HL_TEXT("@status"), .operand_count = 1, .operands = (hl_read *const[]){&read_577}};
static hl_read read_579 = {.step = HL_LITERAL, .text = HL_TEXT("failed")};
static hl_read read_580 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_578, &read_579}};
static hl_read read_581 = {.step = HL_LITERAL, .text = HL_TEXT("pending")};
static hl_read read_582 = {.step = HL_IS_ONE_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_578, &read_581}};
static hl_read read_583 = {.step = HL_VARIABLE, .text = HL_TEXT("@exception"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_584 = {.step = HL_VARIABLE, .text = HL_TEXT("@all_exceptions"), .operand_count = 1, .operands = (hl_read *const[]){&read_583}};
static hl_read read_585 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_584}};
static hl_read read_586 = {.step = HL_FIRST_OF, .operand_count = 2, .operands = (hl_read *const[]){&read_585, &read_583}};
static hl_read read_587 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_525}};
static hl_read read_588 = {.step = HL_VARIABLE, .text = HL_TEXT("@actions"), .operand_count = 1, .operands = (hl_read *const[]){&read_2}};
static hl_read read_589 = {.step = HL_REQUIRED, .operand_count = 1, .operands = (hl_read *const[]){&read_588}};
static hl_read read_590 = {.step = HL_FIRST_ELEMENT, .operand_count = 1, .operands = (hl_read *const[]){&read_589}};
static hl_read read_591 = {.step = HL_BLOCK_PLACE, .operand_count = 1, .operands = (hl_read *const[]){&read_590}};
static hl_read read_592 = {.step = HL_IS_PRESENT, .operand_count = 1, .operands = (hl_read *const[]){&read_589}};

const hl_evidence hl_evidences[] = {
    {.name = "queues", .expected_after = HL_TEXT("")},
    {.name = "thread-pools", .expected_after = HL_TEXT("")},
    {.name = "rack", .expected_after = HL_TEXT("")},
    {.name = "puma", .expected_after = HL_TEXT("")},
    {.name = "falcon", .expected_after = HL_TEXT("")},
    {.name = "rails-requests", .expected_after = HL_TEXT("")},
    {.name = "active-job", .expected_after = HL_TEXT("")},
    {.name = "queries", .expected_after = HL_TEXT("ActiveRecord::Base")},
    {.name = "records", .expected_after = HL_TEXT("ActiveRecord::Base")},
    {.name = "record-usage", .expected_after = HL_TEXT("ActiveRecord::Base"), .is_for_deep = true},
    {.name = "template-lines", .expected_after = HL_TEXT("")},
    {.name = "sinatra", .expected_after = HL_TEXT("")},
    {.name = "grape", .expected_after = HL_TEXT("")},
    {.name = "graphql", .expected_after = HL_TEXT("")},
    {.name = "graphql-fields", .expected_after = HL_TEXT("")},
    {.name = "sidekiq", .expected_after = HL_TEXT("")},
    {.name = "resque", .expected_after = HL_TEXT("")},
    {.name = "minitest", .expected_after = HL_TEXT("")},
    {.name = "rspec", .expected_after = HL_TEXT("")},
    {.name = "rspec-failure", .expected_after = HL_TEXT("")},
    {.name = "rake", .expected_after = HL_TEXT("")},
};
const size_t hl_evidence_count = HL_COUNT_OF(hl_evidences);

const hl_probe hl_probes[] = {
    {.module = HL_TEXT("Thread::Queue"), .method = "pop", .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_TAKE_FROM_QUEUE, .is_at_return = true, .subject = &read_0}}},
    {.module = HL_TEXT("Thread::SizedQueue"), .method = "pop", .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_TAKE_FROM_QUEUE, .is_at_return = true, .subject = &read_0}}},
    {.module = HL_TEXT("Concurrent::RubyThreadPoolExecutor::Worker"), .method = "run_task", .evidence = 1, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WORK_FOR, .subject = &read_1}}},
    {.module = HL_TEXT("Rack::Builder"), .method = "to_app", .evidence = 2, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WATCH_APP, .is_at_return = true, .subject = &read_0}}},
    {.module = HL_TEXT("Rack::Handler::WEBrick"), .method = "service", .evidence = 2, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Rackup::Handler::WEBrick"), .method = "service", .evidence = 2, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Rack::MockRequest"), .method = "request", .evidence = 2, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Rack::Test::Session"), .method = "process_request", .evidence = 2, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Puma::Rack::Builder"), .method = "to_app", .evidence = 3, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WATCH_APP, .is_at_return = true, .subject = &read_0}}},
    {.module = HL_TEXT("Puma::Request"), .method = "handle_request", .evidence = 3, .is_optional = true, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Puma::Response"), .method = "handle_request", .evidence = 3, .is_optional = true, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_SERVE_REQUEST},
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Protocol::Rack::Adapter::Generic"), .method = "call", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Protocol::Rack::Adapter::Rack2"), .method = "call", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WATCH_APP, .subject = &read_3}}},
    {.module = HL_TEXT("Protocol::Rack::Body::Enumerable"), .method = "read", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_READ_BODY, .subject = &read_4}}},
    {.module = HL_TEXT("Protocol::Rack::Body::Enumerable"), .method = "each", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_READ_BODY, .subject = &read_4}}},
    {.module = HL_TEXT("Protocol::Rack::Body::Enumerable"), .method = "close", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_CLOSE_BODY, .subject = &read_4}}},
    {.module = HL_TEXT("Protocol::HTTP::Body::Streamable::Body"), .method = "read", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_READ_BODY, .subject = &read_5}}},
    {.module = HL_TEXT("Protocol::HTTP::Body::Streamable::Body"), .method = "call", .evidence = 4, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_CLOSE_BODY, .subject = &read_5}}},
    {.module = HL_TEXT("Protocol::Rack::Body::Streaming"), .method = "close", .evidence = 4, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_CLOSE_BODY, .subject = &read_4}}},
    {.module = HL_TEXT("Rails::Engine"), .method = "call", .evidence = 5, .is_rack_app = true},
    {.module = HL_TEXT("ActionController::Metal"), .method = "dispatch", .evidence = 5, .action_count = 3, .actions = (const hl_action[]){
        {.verb = HL_NOTE_PATH, .subject = &read_8},
        {.verb = HL_NAME_CALL, .kind = HL_REQUEST, .name = &read_16, .place = &read_17},
        {.verb = HL_NOTE_RESPONSE, .is_at_return = true, .subject = &read_0}}},
    {.module = HL_TEXT("ActiveJob::Execution"), .method = "perform_now", .evidence = 6, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_12, .subject = &read_2, .place = &read_19}}},
    {.module = HL_TEXT("ActiveJob::ExecutionState"), .method = "perform_now", .evidence = 6, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_12, .subject = &read_2, .place = &read_19}}},
    {.module = HL_TEXT("ActiveJob::Instrumentation"), .method = "perform_now", .evidence = 6, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_12, .subject = &read_2, .place = &read_19}}},
    {.module = HL_TEXT("ActiveJob::Logging"), .method = "perform_now", .evidence = 6, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_12, .subject = &read_2, .place = &read_19}}},
    {.module = HL_TEXT("ActiveJob::Execution"), .method = "_perform_job", .evidence = 6, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_FAIL_CALL_ON_RAISE, .is_at_return = true, .kind = HL_JOB}}},
    {.module = HL_TEXT("ActiveJob::Execution::ClassMethods"), .method = "execute", .evidence = 6, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WORK_APART}}},
    {.module = HL_TEXT("ActiveRecord::ConnectionAdapters::AbstractAdapter"), .method = "log", .evidence = 7, .action_count = 4, .actions = (const hl_action[]){
        {.verb = HL_COUNT_QUERY, .when = &read_23},
        {.verb = HL_MEASURE},
        {.verb = HL_ADD_QUERY_TIME, .is_at_return = true, .subject = &read_24},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_27, .amount = &read_24, .when = &read_23}}},
    {.module = HL_TEXT("ActiveRecord::ConnectionAdapters::QueryCache"), .method = "cache_notification_info", .evidence = 7, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_CACHED_QUERY}}},
    {.module = HL_TEXT("ActiveRecord::ConnectionAdapters::QueryCache"), .method = "select_all", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_50}}},
    {.module = HL_TEXT("ActiveRecord::ConnectionAdapters::QueryCache"), .method = "cache_notification_info", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_53}}},
    {.module = HL_TEXT("ActiveRecord::Relation"), .method = "exec_queries", .evidence = 8, .action_count = 3, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_101, .subject = &read_2, .amount = &read_0, .when = &read_104},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_170, .once_for = &read_171, .when = &read_173},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_177, .once_for = &read_178, .when = &read_59}}},
    {.module = HL_TEXT("ActiveRecord::Relation"), .method = "load", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_181, .subject = &read_183, .when = &read_184}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Association"), .method = "find_target", .evidence = 8, .action_count = 4, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_259, .subject = &read_188, .amount = &read_0, .when = &read_262},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_287, .subject = &read_188, .amount = &read_0, .when = &read_288},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_335, .once_for = &read_336, .when = &read_339},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_341, .once_for = &read_342, .when = &read_212}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Association"), .method = "target_scope", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_370, .when = &read_373}}},
    {.module = HL_TEXT("ActiveRecord::Associations::AssociationScope"), .method = "eval_scope", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_370, .when = &read_373}}},
    {.module = HL_TEXT("ActiveRecord::Associations::CollectionAssociation"), .method = "reader", .evidence = 8, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_376, .subject = &read_377, .when = &read_382},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_385, .subject = &read_188, .when = &read_387}}},
    {.module = HL_TEXT("ActiveRecord::Associations::CollectionAssociation"), .method = "load_target", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_181, .subject = &read_377, .when = &read_388}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Preloader::Association"), .method = "initialize", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_410}}},
    {.module = HL_TEXT("ActionView::CollectionCaching"), .method = "cache_collection_render", .evidence = 8, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_413, .when = &read_416}}},
    {.module = HL_TEXT("ActiveSupport::Callbacks::ClassMethods"), .method = "set_callback", .evidence = 8, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_FLAG_CLASS, .subject = &read_2, .when = &read_419}}},
    {.module = HL_TEXT("ActiveModel::LazyAttributeSet"), .method = "fetch_value", .evidence = 9, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_423, .subject = &read_2}}},
    {.module = HL_TEXT("ActiveModel::LazyAttributeSet"), .method = "default_attribute", .evidence = 9, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .event = &read_423, .subject = &read_2}}},
    {.module = HL_TEXT("ActiveRecord::Associations::SingularAssociation"), .method = "reader", .evidence = 9, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_434, .subject = &read_0, .when = &read_379}}},
    {.module = HL_TEXT("ActiveRecord::Associations::CollectionAssociation"), .method = "reader", .evidence = 9, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_434, .subject = &read_377, .when = &read_379}}},
    {.module = HL_TEXT("ActiveRecord::Associations::CollectionAssociation"), .method = "ids_reader", .evidence = 9, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_434, .subject = &read_377, .when = &read_379}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Preloader::Association::LoaderQuery"), .method = "records_for", .evidence = 9, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_MEASURE},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_447, .amount = &read_448, .when = &read_450}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Preloader::Association"), .method = "load_records", .evidence = 9, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_MEASURE},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_451, .amount = &read_448}}},
    {.module = HL_TEXT("ActiveRecord::Associations::Preloader::Association"), .method = "run", .evidence = 9, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_MEASURE},
        {.verb = HL_COUNT_EVENT, .is_at_return = true, .event = &read_451, .amount = &read_448}}},
    {.module = HL_TEXT("ActionView::Template"), .method = "compiled_source", .evidence = 10, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_NOTE_ADDED_LINE, .is_at_return = true, .subject = &read_452, .when = &read_456}}},
    {.module = HL_TEXT("Sinatra::Base"), .method = "call", .evidence = 11, .is_rack_app = true},
    {.module = HL_TEXT("Sinatra::Base"), .method = "dispatch!", .evidence = 11, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_NAME_CALL, .is_at_return = true, .kind = HL_REQUEST, .name = &read_464, .when = &read_459}}},
    {.module = HL_TEXT("Grape::Endpoint"), .method = "run", .evidence = 12, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_NAME_CALL, .kind = HL_REQUEST, .name = &read_473, .when = &read_466}}},
    {.module = HL_TEXT("GraphQL::Execution::Interpreter"), .method = "run_all", .is_singleton = true, .evidence = 13, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_GRAPHQL, .is_name_provisional = true, .name = &read_474, .when = &read_476},
        {.verb = HL_BEGIN_CALL, .kind = HL_GRAPHQL, .has_parts = true, .name = &read_477, .when = &read_475}}},
    {.module = HL_TEXT("GraphQL::Execution::Next"), .method = "run_all", .is_singleton = true, .evidence = 13, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_GRAPHQL, .is_name_provisional = true, .name = &read_474, .when = &read_476},
        {.verb = HL_BEGIN_CALL, .kind = HL_GRAPHQL, .has_parts = true, .name = &read_477, .when = &read_475}}},
    {.module = HL_TEXT("GraphQL::Query"), .method = "prepare_ast", .evidence = 13, .action_count = 2, .actions = (const hl_action[]){
        {.verb = HL_NAME_CALL, .is_at_return = true, .kind = HL_GRAPHQL, .name = &read_489, .when = &read_478},
        {.verb = HL_BEGIN_PART, .is_at_return = true, .kind = HL_GRAPHQL, .name = &read_489, .subject = &read_2, .when = &read_478}}},
    {.module = HL_TEXT("GraphQL::Execution::Interpreter::Runtime"), .method = "run_eager", .evidence = 13, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_WORK_FOR_PART, .subject = &read_490}}},
    {.module = HL_TEXT("GraphQL::Execution::Interpreter::Runtime"), .method = "evaluate_selection_with_resolved_keyword_args", .evidence = 14, .action_count = 3, .actions = (const hl_action[]){
        {.verb = HL_WORK_FOR_PART, .subject = &read_490},
        {.verb = HL_ENTER_FIELD, .name = &read_499},
        {.verb = HL_COUNT_EVENT, .event = &read_504}}},
    {.module = HL_TEXT("GraphQL::Execution::FieldResolveStep"), .method = "execute_field", .evidence = 14, .is_optional = true, .action_count = 3, .actions = (const hl_action[]){
        {.verb = HL_WORK_FOR_PART, .subject = &read_506},
        {.verb = HL_ENTER_FIELD, .name = &read_515},
        {.verb = HL_COUNT_EVENT, .event = &read_518, .amount = &read_519}}},
    {.module = HL_TEXT("GraphQL::Execution::Lazy"), .method = "value", .evidence = 14, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_RESUME_WORK, .subject = &read_2}}},
    {.module = HL_TEXT("GraphQL::Dataloader::Source"), .method = "run_pending_keys", .evidence = 14, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_RESUME_WORK, .subject = &read_2}}},
    {.module = HL_TEXT("GraphQL::Schema::Field"), .method = "initialize", .evidence = 14, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_DESCRIBE_CODE, .is_at_return = true, .event = &read_527}}},
    {.module = HL_TEXT("Sidekiq::Processor"), .method = "execute_job", .evidence = 15, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_530, .subject = &read_15, .place = &read_531, .when = &read_535}}},
    {.module = HL_TEXT("Sidekiq::Job::ClassMethods"), .method = "execute_job", .evidence = 15, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_530, .subject = &read_15, .place = &read_531, .when = &read_535}}},
    {.module = HL_TEXT("Sidekiq::Worker::ClassMethods"), .method = "execute_job", .evidence = 15, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_530, .subject = &read_15, .place = &read_531, .when = &read_535}}},
    {.module = HL_TEXT("Resque::Job"), .method = "perform", .evidence = 16, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_JOB, .name = &read_542, .subject = &read_2, .when = &read_544}}},
    {.module = HL_TEXT("Minitest::Test"), .method = "run", .evidence = 17, .action_count = 4, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_TEST, .name = &read_551, .subject = &read_2, .place = &read_552},
        {.verb = HL_FAIL_CALL, .is_at_return = true, .kind = HL_TEST, .when = &read_555},
        {.verb = HL_SKIP_CALL, .is_at_return = true, .kind = HL_TEST, .when = &read_556},
        {.verb = HL_EXPLAIN_FAILURE, .is_at_return = true, .subject = &read_558, .name = &read_551, .when = &read_560}}},
    {.module = HL_TEXT("RSpec::Core::Example"), .method = "run", .evidence = 18, .action_count = 3, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_TEST, .name = &read_573, .subject = &read_2, .place = &read_575},
        {.verb = HL_FAIL_CALL, .is_at_return = true, .kind = HL_TEST, .when = &read_580},
        {.verb = HL_SKIP_CALL, .is_at_return = true, .kind = HL_TEST, .when = &read_582}}},
    {.module = HL_TEXT("RSpec::Core::Example"), .method = "finish", .evidence = 19, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_EXPLAIN_FAILURE, .subject = &read_586, .name = &read_573, .when = &read_583}}},
    {.module = HL_TEXT("RSpec::Core::Reporter"), .method = "notify_non_example_exception", .evidence = 19, .is_optional = true, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_EXPLAIN_FAILURE, .subject = &read_14}}},
    {.module = HL_TEXT("Rake::Task"), .method = "execute", .evidence = 20, .action_count = 1, .actions = (const hl_action[]){
        {.verb = HL_BEGIN_CALL, .kind = HL_TASK, .name = &read_587, .subject = &read_2, .place = &read_591, .when = &read_592}}},
};
const size_t hl_probe_count = HL_COUNT_OF(hl_probes);
