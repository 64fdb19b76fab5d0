[(block) (member_list) (arguments) (parameters) (tuple_expression) (parenthesized_expression)] @indent.begin

; A brace that has just been typed has no block yet.
(ERROR "{") @indent.begin

["}" ")"] @indent.branch @indent.end

(block_comment) @indent.auto
