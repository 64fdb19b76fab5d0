local M = {}

---@type table<integer, string> By client id.
local models = {}

---@package
---@param client_id integer
---@param model string
function M.set_model(client_id, model)
  models[client_id] = model:upper()
  vim.cmd.redrawstatus({ bang = true })
end

--- For a status line: "orf: TSO" where the server checks the current buffer, and "" elsewhere.
---@return string
function M.status()
  local client = vim.lsp.get_clients({ name = "orf", bufnr = 0 })[1]
  local model = client and models[client.id]
  if not model then
    return ""
  end
  return "orf: " .. model .. (require("orf.server").is_searching() and " (searching)" or "")
end

return M
