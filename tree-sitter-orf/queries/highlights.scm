; Where two patterns match one node, the later one wins.

(identifier) @variable

(type_identifier) @type

((identifier) @constant
  (#match? @constant "^[A-Z][A-Z0-9_]*$"))

((identifier) @variable.builtin
  (#eq? @variable.builtin "tid"))

(const_declaration name: (identifier) @constant)

(parameters (identifier) @variable.parameter)

(member_list (shared_declaration name: (identifier) @variable.member))

(field_expression field: (identifier) @variable.member)

(function_definition name: (identifier) @function)

(thread_definition name: (identifier) @function)

(operation_definition name: (identifier) @function.method)

(call_expression function: (identifier) @function.call)

(call_expression function: (field_expression field: (identifier) @function.method.call))

(call_expression
  function: (identifier) @function.builtin
  (#any-of? @function.builtin "barrier" "cas" "swap" "fetch_add" "assert" "assume" "choose"))

(integer) @number

[(true) (false)] @boolean

(null) @constant.builtin

(string) @string.special.path

[(line_comment) (block_comment)] @comment @spell

["const" "shared" "let" "locked" "exists" "forall"] @keyword

"import" @keyword.import

["object" "spec"] @keyword.type

["fn" "op" "thread"] @keyword.function

["if" "else"] @keyword.conditional

["while" "loop" "for" "in" "break" "continue"] @keyword.repeat

"return" @keyword.return

["||" "&&" "==" "!=" "<" "<=" ">" ">=" "|" "^" "&" "+" "-" "*" "/" "%" "!" "=" ".."] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket

["," ";" ":" "."] @punctuation.delimiter
