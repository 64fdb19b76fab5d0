local M = {}

local health = vim.health

local function check_server()
  local server = require("orf.server")
  health.start("Server")
  local missing, command = server.missing_program(), vim.lsp.config.orf.cmd
  if missing then
    return health.error(("cannot find `%s`"):format(missing), server.install_advice())
  elseif type(command) == "table" then
    local result = vim.system({ command[1], "--version" }, { text = true }):wait()
    if result.code ~= 0 then
      return health.error(("`%s --version` failed: %s"):format(command[1], result.stderr), server.install_advice())
    end
    health.ok(("%s at %s"):format(vim.trim(result.stdout), vim.fn.exepath(command[1])))
  end
  if not vim.lsp.is_enabled("orf") then
    return health.warn("the server is disabled", 'Call vim.lsp.enable("orf").')
  end
  health.ok("enabled for " .. table.concat(vim.lsp.config.orf.filetypes, ", "))
  for _, client in ipairs(vim.lsp.get_clients({ name = "orf" })) do
    health.info("running in " .. (client.root_dir or "no workspace"))
  end
end

local function check_parser()
  health.start("Tree-sitter")
  local finished, problem = false, "the compiler did not finish"
  require("orf.parser").load(function(failure)
    finished, problem = true, failure
  end)
  vim.wait(120000, function()
    return finished
  end)
  if problem then
    return health.error("cannot build the parser: " .. problem)
  end
  health.ok("the parser is loaded")
  for _, name in ipairs({ "highlights", "folds", "indents" }) do
    local ok, query = pcall(vim.treesitter.query.get, "orf", name)
    if ok and query then
      health.ok(name .. " query")
    else
      health.error(name .. " query: " .. (query or "not found"), "queries/orf must link to tree-sitter-orf/queries.")
    end
  end
end

function M.check()
  check_server()
  check_parser()
end

return M
