local Editor = require("editor")
local expect = require("expect")

--- The line that the report highlights in the source window.
local HIGHLIGHTED = [[(function()
  local buffer = vim.fn.winbufnr(1)
  local mark = vim.api.nvim_buf_get_extmarks(buffer, vim.api.nvim_create_namespace("orf.step"), 0, -1, {})[1]
  return mark and vim.trim(vim.fn.getbufoneline(buffer, mark[2] + 1))
end)()]]

local function open_race()
  local editor = Editor.start({ copy = "tests/models", open = "release_then_read.orf" })
  editor:wait_for_races({ 15 })
  editor:go_to("release()")
  return editor
end

local function wait_for_report(editor)
  editor:wait("vim.bo.filetype == 'orfreport'")
end

return function(test)
  test("plugin: warning, hover, counterexample, stepping and fix", function()
    local editor = open_race()
    expect.contains(editor:hover(), "buffer")

    editor:code_action("^Find counterexample")
    wait_for_report(editor)
    expect.contains(editor:text(), "stale read")
    editor:wait(HIGHLIGHTED .. " == 'lock.release();'")
    editor:keys("j")
    editor:wait(HIGHLIGHTED .. " == 'held = false;'")
    editor:keys("k")
    editor:wait(HIGHLIGHTED .. " == 'lock.release();'")
    editor:keys("<CR>")
    editor:wait("vim.deep_equal({ vim.fn.expand('%:t'), vim.fn.line('.') }, { 'release_then_read.orf', 15 })")

    editor:code_action("^Insert")
    editor:wait_for_text("    lock.release();\n    barrier();\n")
    editor:wait_for_races({})
  end)

  test("the report inserts the barrier, but only into the text that was searched", function()
    local editor = open_race()
    editor:keys(":Orf counterexample<CR>")
    wait_for_report(editor)
    editor:keys("<C-w>p:buffer release_then_read.orf<CR>ggO<Esc><C-w>pb")
    editor:wait_for_message("has changed since")
    editor:keys("<C-w>pu<C-w>pb")
    editor:wait_for_message("barrier inserted")
    editor:wait_for_text("    lock.release();\n    barrier();\n    let (a, b)")
    editor:wait_for_races({})
    expect.equal(editor:get("vim.fn.winnr('$')"), 1)
  end)

  test("explore and verify replace the report before them", function()
    local editor = open_race()
    editor:keys(":Orf explore<CR>")
    editor:wait_for_text("t3.got=0")
    editor:keys("<C-w>p:Orf verify<CR>")
    editor:wait_for_text("linearizable")
    expect.equal(editor:get("vim.fn.winnr('$')"), 2)
  end)

  test("a refuted warning has a report and no fix", function()
    local editor = Editor.start({ copy = "tests/models", open = "guarded_away.orf" })
    editor:wait("#vim.diagnostic.get(0) > 0")
    editor:keys(":Orf<CR>")
    editor:wait_for_text("refuted")
    editor:keys("b")
    editor:wait_for_message("no fix")
    editor:keys("q")
    editor:wait("vim.fn.winnr('$') == 1 and vim.fn.expand('%:t') == 'guarded_away.orf'")
  end)

  test("a search can be cancelled", function()
    local editor = Editor.start({ copy = "tests/editors/models", open = "endless.orf" })
    editor:wait("require('orf').status() == 'orf: TSO'")
    editor:keys(":Orf explore<CR>")
    editor:wait("require('orf').status() == 'orf: TSO (searching)'")
    editor:keys(":Orf cancel<CR>")
    editor:wait_for_message("search cancelled")
    editor:wait("require('orf').status() == 'orf: TSO'")
  end)
end
