-- The subcommands of `:Orf`.
local notify = require("orf.notify")
local server = require("orf.server")

local M = {}

local MODELS = { "tso", "pso" }

---@param send fun(client: vim.lsp.Client, command: string, argument: orf.Argument)
---@param command string
---@return fun()
local function at_cursor(send, command)
  return function()
    local client = vim.lsp.get_clients({ name = "orf", bufnr = 0 })[1]
    if not client then
      return notify("the server is not checking this buffer. See :checkhealth orf.", "WARN")
    end
    local cursor = vim.lsp.util.make_position_params(0, client.offset_encoding)
    send(client, command, { uri = cursor.textDocument.uri, position = cursor.position })
  end
end

---@param name? string
local function model(name)
  if vim.list_contains(MODELS, name) then
    server.configure("model", name)
  else
    notify("usage: :Orf model " .. table.concat(MODELS, "|"), "ERROR")
  end
end

---@type table<string, fun(argument?: string)>
local subcommands = {
  counterexample = at_cursor(server.search, "orf.counterexample"),
  explore = at_cursor(server.search, "orf.explore"),
  verify = at_cursor(server.search, "orf.verify"),
  extract = at_cursor(server.execute, "orf.extract"),
  fix = at_cursor(server.execute, "orf.fixAll"),
  cancel = server.cancel,
  restart = server.restart,
  model = model,
}

local names = vim.tbl_keys(subcommands)
table.sort(names)

---@param words string[]
function M.run(words)
  local subcommand = subcommands[words[1] or "counterexample"]
  if subcommand then
    subcommand(words[2])
  else
    notify(("there is no command `%s`. Try %s."):format(words[1], table.concat(names, ", ")), "ERROR")
  end
end

---@param lead string The word being completed.
---@param line string
---@return string[]
function M.complete(lead, line)
  local subcommand = line:match("Orf%s+(%S+)%s")
  local choices = not subcommand and names or subcommand == "model" and MODELS or {}
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, choices)
end

return M
