-- Compiles the tree-sitter parser when it is first needed, and again whenever its source changes.
local notify = require("orf.notify")
local paths = require("orf.paths")

local M = {}

---@type fun(problem?: string)[]? Those who wait for the compiler, while it runs.
local waiting
local loaded = false

---@return string[]
local function sources()
  return vim.tbl_filter(vim.uv.fs_stat, { paths.grammar .. "/parser.c", paths.grammar .. "/scanner.c" })
end

--- Named after the source, so that an updated plugin never loads an old parser.
---@return string
local function library()
  local lines = vim.iter(sources()):map(vim.fn.readfile):flatten():join("\n")
  return vim.fs.joinpath(vim.fn.stdpath("cache"), "orf", "parser-" .. vim.fn.sha256(lines):sub(1, 16) .. ".so")
end

---@return string[]? command
local function compiler()
  local candidates = { vim.split(vim.env.CC or "", "%s+", { trimempty = true }), { "cc" }, { "gcc" }, { "clang" } }
  return vim.iter(candidates):find(function(command)
    return command[1] ~= nil and vim.fn.executable(command[1]) == 1
  end)
end

---@param target string
---@param done fun(problem?: string)
local function compile(target, done)
  local command = compiler()
  if #sources() == 0 then
    return done("its source is not in " .. paths.grammar .. ". Link to editors/nvim; do not copy it.")
  elseif not command then
    return done("there is no C compiler. Install one, or set $CC.")
  end
  vim.fn.mkdir(vim.fs.dirname(target), "p")
  -- Another Neovim may be about to load the target, so it must appear whole.
  local partial = target .. "." .. vim.uv.os_getpid()
  vim.list_extend(command, { "-shared", "-fPIC", "-O1", "-I", paths.grammar, "-o", partial, unpack(sources()) })
  vim.system(
    command,
    { text = true },
    vim.schedule_wrap(function(result)
      if result.code ~= 0 then
        return done(command[1] .. " failed: " .. result.stderr)
      end
      local _, problem = vim.uv.fs_rename(partial, target)
      done(problem)
    end)
  )
end

--- Loads the parser, compiling it in the background if need be.
---@param done fun(problem?: string)
function M.load(done)
  if loaded then
    return done()
  elseif waiting then
    return table.insert(waiting, done)
  end
  waiting = { done }
  local target = library()
  ---@param problem? string
  local function finish(problem)
    if not problem then
      local ok, result = pcall(vim.treesitter.language.add, "orf", { path = target })
      loaded, problem = ok, not ok and tostring(result) or nil
    end
    local callbacks = waiting
    waiting = nil
    for _, callback in ipairs(callbacks) do
      callback(problem)
    end
  end
  if vim.uv.fs_stat(target) then
    finish()
  else
    compile(target, finish)
  end
end

local warned = false

---@param buffer integer
function M.highlight(buffer)
  M.load(function(problem)
    if problem and not warned then
      warned = true
      notify("cannot build the parser for highlighting: " .. problem, "WARN")
    elseif not problem and vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "orf" then
      vim.treesitter.start(buffer, "orf")
    end
  end)
end

return M
