-- From the repository's root: nvim --clean -l tests/editors/nvim/run.lua [WORDS OF A TEST'S NAME]
package.path = "tests/editors/nvim/?.lua;" .. package.path
local Editor = require("editor")

local ran, failed = 0, 0

local function test(name, body)
  if not name:find(arg[1] or "", 1, true) then
    return
  end
  Editor.running = nil
  local ok, problem = xpcall(body, debug.traceback)
  io.stdout:write((ok and "ok      " or "FAILED  ") .. name .. "\n")
  if not ok then
    local _, messages = pcall(Editor.messages, Editor.running)
    io.stdout:write(problem, "\nThe editor's messages: ", messages, "\n")
  end
  ran, failed = ran + 1, failed + (ok and 0 or 1)
  if Editor.running then
    Editor.running:stop()
  end
end

for _, file in ipairs(vim.fn.glob("tests/editors/nvim/*_test.lua", false, true)) do
  dofile(file)(test)
end
os.exit(ran > 0 and failed == 0 and 0 or 1, true)
