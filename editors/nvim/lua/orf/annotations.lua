-- Inlay hints and code lenses, which Neovim shows only when asked.
local M = {}

local group = vim.api.nvim_create_augroup("orf.annotations", {})

---@param buffer integer
function M.enable(buffer)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd("LspAttach", {
    group = group,
    buffer = buffer,
    callback = function()
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end,
  })
  -- Lenses stand on warnings, so they change when the diagnostics do.
  vim.api.nvim_create_autocmd({ "LspAttach", "DiagnosticChanged" }, {
    group = group,
    buffer = buffer,
    callback = function()
      if #vim.lsp.get_clients({ name = "orf", bufnr = buffer }) > 0 then
        vim.lsp.codelens.refresh({ bufnr = buffer })
      end
    end,
  })
end

return M
