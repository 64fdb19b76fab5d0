-- A second Neovim, started as a user starts it in a new home folder, and driven over RPC.
local Editor = {}
Editor.__index = Editor

local repository = vim.fn.getcwd()
local patience = (tonumber(vim.env.ORF_PATIENCE) or 180) * 1000
-- Shared, so that the parser is compiled once.
local cache = vim.fn.tempname()

local function run(command, options)
  local result = vim.system(command, options):wait()
  assert(result.code == 0, table.concat(command, " ") .. " failed: " .. result.stderr)
end

--- The first code block after a heading of the manual.
function Editor.documented(heading)
  local manual = table.concat(vim.fn.readfile(repository .. "/docs/editors.md"), "\n")
  return (assert(manual:match("\n#+ " .. vim.pesc(heading) .. "\n.-```%a+\n(.-)```"), "no such heading: " .. heading))
end

--- A copy of the repository's parts in `home`, as it is after `cargo build --release`, unless `unbuilt`.
local function check_out(home, unbuilt)
  local checkout = home .. "/orf"
  vim.fn.mkdir(checkout .. "/target/release", "p")
  run({ "cp", "-R", "--parents", "editors/nvim", "tree-sitter-orf/src", "tree-sitter-orf/queries", checkout })
  if not unbuilt then
    assert(vim.uv.fs_symlink(vim.env.ORF, checkout .. "/target/release/orf"))
  end
  return checkout
end

--- Options: `copy` (a folder of the repository to work in), `open` (a file in it), `init` (init.lua),
--- `linked` (false to leave the plugin uninstalled), `unbuilt`, and `on_path` (puts the server on PATH).
function Editor.start(options)
  local home = vim.fn.tempname()
  local project = home .. "/my project"
  vim.fn.mkdir(home .. "/.config/nvim", "p")
  run({ "cp", "-R", options.copy, project })
  vim.fn.mkdir(project .. "/.git")
  vim.fn.writefile(vim.split(options.init or "", "\n"), home .. "/.config/nvim/init.lua")
  local path = (options.on_path and vim.fs.dirname(vim.env.ORF) .. ":" or "") .. "/usr/bin:/bin"
  local env = { HOME = home, XDG_CACHE_HOME = cache, PATH = path, LANG = "C.UTF-8" }
  local checkout = check_out(home, options.unbuilt)
  if options.linked ~= false then
    local steps = Editor.documented("As a plain package"):gsub("cargo build %-%-release\n", "")
    run({ "sh", "-ec", steps }, { cwd = checkout, env = env, clear_env = true })
  end
  local command = { vim.v.progpath, "--embed", "--headless", "-n", options.open }
  local channel = vim.fn.jobstart(command, { rpc = true, cwd = project, env = env, clear_env = true })
  local editor = setmetatable({ channel = channel, project = project }, Editor)
  Editor.running = editor
  editor:wait("vim.v.vim_did_enter == 1")
  return editor
end

function Editor:stop()
  vim.rpcnotify(self.channel, "nvim_command", "qall!")
  vim.fn.jobwait({ self.channel }, 10000)
  vim.fn.jobstop(self.channel)
end

function Editor:lua(code, ...)
  return vim.rpcrequest(self.channel, "nvim_exec_lua", code, { ... })
end

function Editor:get(expression, ...)
  return self:lua("return " .. expression, ...)
end

function Editor:keys(keys)
  vim.rpcrequest(self.channel, "nvim_input", keys)
end

--- Waits until a Lua expression is true in the editor, and returns its value.
function Editor:wait(expression, ...)
  local deadline = vim.uv.now() + patience
  while true do
    local value = self:get(expression, ...)
    if value and value ~= vim.NIL then
      return value
    end
    assert(vim.uv.now() < deadline, ("never true: %s, given %s"):format(expression, vim.inspect({ ... })))
    vim.wait(50)
  end
end

function Editor:messages()
  return self:get("vim.fn.execute('messages')")
end

function Editor:wait_for_message(text)
  self:wait("vim.fn.execute('messages'):find(..., 1, true)", text)
end

function Editor:text()
  return self:get("table.concat(vim.fn.getline(1, '$'), '\\n')")
end

function Editor:wait_for_text(text)
  self:wait("table.concat(vim.fn.getline(1, '$'), '\\n'):find(..., 1, true)", text)
end

--- Waits until the race warnings of the current buffer stand on just these lines.
function Editor:wait_for_races(lines)
  local found = [[vim.fn.sort(vim.iter(vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN }))
    :map(function(found) return found.code == "o-race" and found.lnum + 1 or nil end):totable(), "n")]]
  self:wait("vim.deep_equal(" .. found .. ", ...)", lines)
end

--- Puts the cursor on the first occurrence of `text`.
function Editor:go_to(text)
  self:lua("vim.fn.cursor(1, 1); assert(vim.fn.search('\\\\V' .. ..., 'c') > 0, 'not found: ' .. ...)", text)
end

--- Presses K, and returns the text of the window that opens.
function Editor:hover()
  self:keys("K")
  local window = self:wait("vim.b.lsp_floating_preview")
  local text = self:get("table.concat(vim.fn.getbufline(vim.fn.winbufnr(...), 1, '$'), '\\n')", window)
  self:lua("vim.api.nvim_win_close(..., true)", window)
  return text
end

--- Presses gra, and chooses the first code action whose title matches.
function Editor:code_action(pattern)
  self:lua(
    [[local pattern = ...
    vim.g.chosen = nil
    vim.ui.select = function(items, _, choose)
      local item = vim.iter(items):find(function(item) return item.action.title:find(pattern) end)
      vim.g.chosen = item and item.action.title or "nothing"
      choose(item)
    end]],
    pattern
  )
  self:keys("gra")
  assert(self:wait("vim.g.chosen") ~= "nothing", "no code action matches " .. pattern)
end

return Editor
