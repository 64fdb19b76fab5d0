/**
 * @file The grammar of `.orf`, a language for concurrent objects and the threads that use them.
 * @license MIT
 */

/// <reference types="tree-sitter-cli/dsl" />

/** Loosest first. */
const BINARY_OPERATORS = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  ['+', '-'],
  ['*', '/', '%'],
];
const UNARY = BINARY_OPERATORS.length + 1;
const POSTFIX = UNARY + 1;

/**
 * @param {RuleOrLiteral} rule
 * @returns {SeqRule} One or more of `rule`, with commas between and perhaps after.
 */
function commaSeparated(rule) {
  return seq(rule, repeat(seq(',', rule)), optional(','));
}

export default grammar({
  name: 'orf',

  extras: $ => [/[\p{White_Space}\uFEFF]/u, $.line_comment, $.block_comment],

  word: $ => $.identifier,

  // The other keywords are names wherever no item starts: `let op = 1;`, `shared in;`.
  reserved: {
    global: () => [
      'break', 'continue', 'else', 'false', 'fn', 'for', 'if', 'let', 'loop', 'null', 'return',
      'true', 'while',
    ],
  },

  supertypes: $ => [$._statement, $._expression],

  inline: $ => [$._item, $._name],

  rules: {
    // An operation parses alone, so that a tool can reparse one member of a large object.
    source_file: $ => repeat(choice($._item, $.operation_definition, ';')),

    _item: $ => choice(
      $.import_declaration,
      $.const_declaration,
      $.shared_declaration,
      $.object_definition,
      $.function_definition,
      $.thread_definition,
      $.condition,
    ),

    import_declaration: $ => seq('import', field('path', $.string), ';'),

    const_declaration: $ => seq(
      'const', field('name', $.identifier), '=', field('value', $._expression), ';',
    ),

    shared_declaration: $ => seq(
      'shared',
      field('name', $.identifier),
      optional(field('length', $.length)),
      optional(choice(
        seq('=', field('value', $._expression)),
        seq(':', field('type', alias($.identifier, $.type_identifier))),
      )),
      ';',
    ),

    length: $ => seq('[', $._expression, ']'),

    object_definition: $ => seq(
      'object', field('name', alias($.identifier, $.type_identifier)), field('body', $.member_list),
    ),

    spec_definition: $ => seq('spec', field('body', $.member_list)),

    member_list: $ => seq(
      '{', repeat(choice($.shared_declaration, $.operation_definition, $.spec_definition, ';')), '}',
    ),

    operation_definition: $ => seq(
      'op', field('name', $.identifier), field('parameters', $.parameters), field('body', $.block),
    ),

    function_definition: $ => seq(
      'fn', field('name', $.identifier), field('parameters', $.parameters), field('body', $.block),
    ),

    parameters: $ => seq('(', optional(commaSeparated($.identifier)), ')'),

    thread_definition: $ => seq(
      'thread',
      field('name', $.identifier),
      optional(field('copies', $.length)),
      field('body', $.block),
    ),

    condition: $ => seq(
      field('quantifier', choice('exists', 'forall')), field('value', $._expression), ';',
    ),

    block: $ => seq('{', repeat(choice($._statement, ';')), '}'),

    _statement: $ => choice(
      $.let_statement,
      $.assignment_statement,
      $.expression_statement,
      $.if_statement,
      $.while_statement,
      $.loop_statement,
      $.for_statement,
      $.break_statement,
      $.continue_statement,
      $.return_statement,
      $.locked_statement,
      $.block,
    ),

    let_statement: $ => seq(
      'let',
      field('pattern', choice($.identifier, $.tuple_pattern)),
      '=',
      field('value', $._expression),
      ';',
    ),

    tuple_pattern: $ => seq('(', commaSeparated($.identifier), ')'),

    assignment_statement: $ => seq(
      field('left', $._expression), '=', field('right', $._expression), ';',
    ),

    expression_statement: $ => seq($._expression, ';'),

    // The clauses are siblings, so a long chain makes no deep tree.
    if_statement: $ => seq(
      'if',
      field('condition', $._expression),
      field('body', $.block),
      repeat($.else_if_clause),
      optional($.else_clause),
    ),

    else_if_clause: $ => seq(
      'else', 'if', field('condition', $._expression), field('body', $.block),
    ),

    else_clause: $ => seq('else', field('body', $.block)),

    while_statement: $ => seq('while', field('condition', $._expression), field('body', $.block)),

    loop_statement: $ => seq('loop', field('body', $.block)),

    for_statement: $ => seq(
      'for',
      field('name', $.identifier),
      'in',
      field('low', $._expression),
      '..',
      field('high', $._expression),
      field('body', $.block),
    ),

    break_statement: () => seq('break', ';'),

    continue_statement: () => seq('continue', ';'),

    return_statement: $ => seq('return', optional(field('value', $._expression)), ';'),

    locked_statement: $ => seq('locked', field('body', $.block)),

    _expression: $ => choice(
      $._name,
      $.integer,
      $.true,
      $.false,
      $.null,
      $.unary_expression,
      $.binary_expression,
      $.call_expression,
      $.index_expression,
      $.field_expression,
      $.tuple_expression,
      $.parenthesized_expression,
    ),

    // `locked` is a natural name for a lock's flag.
    _name: $ => choice($.identifier, alias('locked', $.identifier)),

    unary_expression: $ => prec(UNARY, seq(
      field('operator', choice('!', '-')), field('operand', $._expression),
    )),

    binary_expression: $ => choice(...BINARY_OPERATORS.flatMap((operators, level) => operators.map(
      operator => prec.left(level + 1, seq(
        field('left', $._expression), field('operator', operator), field('right', $._expression),
      )),
    ))),

    call_expression: $ => prec(POSTFIX, seq(
      field('function', choice($._name, $.field_expression)), field('arguments', $.arguments),
    )),

    arguments: $ => seq('(', optional(commaSeparated($._expression)), ')'),

    index_expression: $ => prec(POSTFIX, seq(
      field('array', $._expression), '[', field('index', $._expression), ']',
    )),

    field_expression: $ => prec(POSTFIX, seq(
      field('value', $._expression), '.', field('field', $.identifier),
    )),

    tuple_expression: $ => seq('(', $._expression, ',', commaSeparated($._expression), ')'),

    parenthesized_expression: $ => seq('(', $._expression, ')'),

    true: () => 'true',

    false: () => 'false',

    null: () => 'null',

    integer: () => /0[xX][0-9a-fA-F][0-9a-fA-F_]*|[0-9][0-9_]*/,

    string: () => /"[^"\r\n]*"/,

    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/u,

    line_comment: () => /\/\/[^\r\n]*/,

    block_comment: () => /\/\*[^*]*\*+([^/*][^*]*\*+)*\//,
  },
});
