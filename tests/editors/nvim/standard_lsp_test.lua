-- With no plugin: what any client of standard LSP gets.
local Editor = require("editor")
local expect = require("expect")

return function(test)
  test("no plugin: warning, hover, counterexample and fix", function()
    local editor = Editor.start({
      copy = "tests/models",
      open = "release_then_read.orf",
      linked = false,
      on_path = true,
      init = Editor.documented("Neovim without the plugin"),
    })
    expect.equal(editor:get("vim.fn.exists(':Orf')"), 0)
    editor:wait_for_races({ 15 })

    editor:go_to("release()")
    expect.contains(editor:hover(), "buffer")

    editor:code_action("^Find counterexample")
    editor:wait_for_text("stale read")
    expect.contains(editor:text(), "late flush")

    editor:keys(":buffer release_then_read.orf<CR>")
    editor:wait("vim.bo.filetype == 'orf'")
    editor:go_to("release()")
    editor:code_action("^Insert")
    editor:wait_for_text("    lock.release();\n    barrier();\n")
    editor:wait_for_races({})
  end)
end
