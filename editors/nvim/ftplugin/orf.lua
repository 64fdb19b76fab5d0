if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.softtabstop = -1
vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<"
  .. " | call v:lua.vim.treesitter.stop()"

local buffer = vim.api.nvim_get_current_buf()
require("orf.parser").highlight(buffer)
require("orf.server").warn_if_missing()
if vim.g.orf_annotations ~= false then
  require("orf.annotations").enable(buffer)
end
