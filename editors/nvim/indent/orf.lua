if vim.b.did_indent then
  return
end
vim.b.did_indent = true

-- C's rules suit the language, and unlike a syntax tree they hold while a block is half typed.
vim.bo.cindent = true
vim.bo.cinoptions = "L0,(s,m1"
vim.b.undo_indent = "setlocal cindent< cinoptions<"
