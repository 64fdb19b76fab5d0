-- Requests to the server, and its life cycle.
local notify = require("orf.notify")

local M = {}

---@class orf.Argument
---@field uri string
---@field position? lsp.Position

local CANCELLED = vim.lsp.protocol.ErrorCodes.RequestCancelled

--- The configured program, if there is no such program.
---@return string?
function M.missing_program()
  local command = vim.lsp.config.orf.cmd
  return type(command) == "table" and vim.fn.executable(command[1]) == 0 and command[1] or nil
end

---@return string
function M.install_advice()
  return ("Run `cargo build --release` in %s and restart Neovim, or set `cmd` (:help orf-settings)."):format(
    require("orf.paths").repository
  )
end

--- Neovim itself only writes this to its log.
function M.warn_if_missing()
  local program = M.missing_program()
  if program and vim.lsp.is_enabled("orf") then
    vim.notify_once(("orf: cannot find the server `%s`. %s"):format(program, M.install_advice()), vim.log.levels.WARN)
  end
end

---@param client vim.lsp.Client
---@param command string
---@param argument orf.Argument
function M.execute(client, command, argument)
  client:request("workspace/executeCommand", { command = command, arguments = { argument } }, function(problem)
    if problem and problem.code ~= CANCELLED then
      notify(problem.message, "ERROR")
    end
    vim.cmd.redrawstatus({ bang = true })
  end, vim.uri_to_bufnr(argument.uri))
end

--- Runs a command that may take a while. Its report arrives as `orf/report`.
---@param client vim.lsp.Client
---@param command string
---@param argument orf.Argument
function M.search(client, command, argument)
  M.execute(client, command, argument)
  vim.api.nvim_echo({ { "orf: searching (:Orf cancel stops it)" } }, false, {})
end

---@return { client: vim.lsp.Client, id: integer }[]
local function pending_commands()
  local found = {}
  for _, client in ipairs(vim.lsp.get_clients({ name = "orf" })) do
    for id, request in pairs(client.requests) do
      if request.type == "pending" and request.method == "workspace/executeCommand" then
        table.insert(found, { client = client, id = id })
      end
    end
  end
  return found
end

---@return boolean
function M.is_searching()
  return #pending_commands() > 0
end

function M.cancel()
  local pending = pending_commands()
  for _, command in ipairs(pending) do
    command.client:cancel_request(command.id)
  end
  notify(#pending > 0 and "search cancelled" or "no search is running")
end

--- Changes a setting in every running server, and in those started later.
---@param name string
---@param value any
function M.configure(name, value)
  local change = { orf = { [name] = value } }
  vim.lsp.config("orf", { settings = change })
  for _, client in ipairs(vim.lsp.get_clients({ name = "orf" })) do
    client.settings = vim.tbl_deep_extend("force", client.settings, change)
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
  end
end

function M.restart()
  local clients = vim.lsp.get_clients({ name = "orf" })
  vim.lsp.enable("orf", false)
  vim.wait(2000, function()
    return vim.iter(clients):all(function(client)
      return vim.lsp.get_client_by_id(client.id) == nil
    end)
  end)
  vim.lsp.stop_client(clients, true)
  vim.lsp.enable("orf")
  M.warn_if_missing()
end

return M
