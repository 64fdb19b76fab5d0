[(block) (member_list) (block_comment)] @fold

(import_declaration)+ @fold
