-- Inlay hints and code lenses in .orf buffers, which Neovim shows only when asked.
local M = {}

local group = vim.api.nvim_create_augroup("orf.annotations", {})

---@param buffer integer
local function refresh_lenses(buffer)
  if #vim.lsp.get_clients({ name = "orf", bufnr = buffer, method = "textDocument/codeLens" }) > 0 then
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

--- Call this on attaching, and again when the server registers these features, which may be later.
---@param buffer integer
function M.show(buffer)
  if vim.g.orf_annotations == false or vim.bo[buffer].filetype ~= "orf" then
    return
  end
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  refresh_lenses(buffer)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  -- Lenses stand on warnings, so they change when the diagnostics do.
  vim.api.nvim_create_autocmd("DiagnosticChanged", {
    group = group,
    buffer = buffer,
    callback = function()
      refresh_lenses(buffer)
    end,
  })
end

return M
