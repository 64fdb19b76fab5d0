if vim.g.loaded_orf then
  return
end
vim.g.loaded_orf = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("orf needs Neovim 0.11 or later.", vim.log.levels.ERROR)
  return
end

vim.filetype.add({ extension = { orf = "orf" } })

vim.api.nvim_create_user_command("Orf", function(command)
  require("orf.commands").run(command.fargs)
end, {
  nargs = "*",
  desc = "Search for counterexamples, insert barriers, and control the orf server",
  complete = function(lead, line)
    return require("orf.commands").complete(lead, line)
  end,
})

-- Not `on_attach`, which a user's own would replace.
vim.api.nvim_create_autocmd("LspAttach", {
  group = vim.api.nvim_create_augroup("orf", {}),
  callback = function(event)
    if vim.lsp.get_client_by_id(event.data.client_id).name == "orf" then
      require("orf.annotations").show(event.buf)
    end
  end,
})

vim.lsp.enable("orf")
