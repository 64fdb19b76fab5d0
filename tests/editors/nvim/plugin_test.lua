local Editor = require("editor")
local expect = require("expect")

local function health(editor)
  editor:keys(":checkhealth orf<CR>")
  editor:wait_for_text("indents query")
  return editor:text()
end

return function(test)
  test("highlighting, folds, hints and lenses need no configuration", function()
    local editor = Editor.start({ copy = "tests/models", open = "release_then_read.orf" })
    editor:wait("vim.b.ts_highlight")
    editor:lua("vim.treesitter.get_parser():parse(true)")
    for text, capture in pairs({ ["// t3"] = "comment", ['"objects'] = "string", ["thread t2"] = "keyword" }) do
      editor:go_to(text)
      expect.contains(editor:get("table.concat(vim.treesitter.get_captures_at_cursor(), ' ')"), capture)
    end

    editor:keys(":setlocal foldmethod=expr foldexpr=v:lua.vim.treesitter.foldexpr()<CR>")
    editor:wait("vim.fn.foldclosedend(13) == 17")
    editor:wait("#vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0")
    editor:wait("vim.inspect(vim.lsp.codelens.get(0)):find('Find counterexample')")
  end)

  test("indenting leaves every model as it is", function()
    local editor = Editor.start({ copy = "tests/models", open = "peterson.orf" })
    for _, file in ipairs(vim.fn.globpath(editor.project, "**/*.orf", false, true)) do
      editor:lua("vim.cmd.edit({ vim.fn.fnameescape(...), bang = true })", file)
      local before = editor:text()
      editor:lua("vim.cmd('silent %left | silent normal! gg=G')")
      expect.equal(editor:text(), before)
    end
  end)

  test("the model changes without a restart, and outlasts one", function()
    local editor = Editor.start({ copy = "tests/models", open = "message_passing.orf" })
    editor:wait("require('orf').status() == 'orf: TSO'")
    editor:keys(":Orf model pso<CR>")
    editor:wait("require('orf').status() == 'orf: PSO'")
    editor:wait("#vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN }) > 0")

    local first = editor:get("vim.lsp.get_clients()[1].id")
    editor:keys(":Orf restart<CR>")
    editor:wait("vim.tbl_get(vim.lsp.get_clients(), 1, 'id') == ... + 1", first)
    editor:wait("require('orf').status() == 'orf: PSO'")
    editor:wait("#vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN }) > 0")
  end)

  test("the manual's settings apply", function()
    local init = Editor.documented("Configuring the plugin")
    local editor = Editor.start({ copy = "tests/models", open = "message_passing.orf", init = init })
    editor:wait("require('orf').status() == 'orf: PSO'")
  end)

  test("the manual's config function for lazy.nvim loads the plugin", function()
    local init = ("vim.o.loadplugins = false; (%s).config({ dir = vim.env.HOME .. '/orf' })"):format(
      Editor.documented("With lazy.nvim")
    )
    local editor = Editor.start({
      copy = "tests/models",
      open = "release_then_read.orf",
      linked = false,
      unbuilt = true,
      on_path = true,
      init = init,
    })
    editor:wait_for_races({ 15 })
    editor:wait("vim.b.ts_highlight")
  end)

  test("commands complete, and the help is found", function()
    local editor = Editor.start({ copy = "tests/models", open = "peterson.orf" })
    expect.equal(editor:get("vim.fn.getcompletion('Orf ex', 'cmdline')"), { "explore", "extract" })
    expect.equal(editor:get("vim.fn.getcompletion('Orf model ', 'cmdline')"), { "tso", "pso" })
    editor:keys(":help :Orf<CR>")
    editor:wait("vim.fn.expand('%:t') == 'orf.txt'")
    editor:lua("vim.cmd.helptags(vim.fn.expand('%:p:h'))")
    local tags = editor:get("vim.fn.readfile(vim.fn.expand('%:p:h') .. '/tags')")
    expect.equal(vim.fn.readfile("editors/nvim/doc/tags"), tags)
  end)

  test("health is good with the server on PATH", function()
    local editor =
      Editor.start({ copy = "tests/models", open = "release_then_read.orf", unbuilt = true, on_path = true })
    editor:wait_for_races({ 15 })
    local report = health(editor)
    expect.contains(report, "the parser is loaded")
    expect.equal(report:match("ERROR[^\n]*") or report:match("WARNING[^\n]*"), nil)
  end)

  test("a missing server is explained", function()
    local editor = Editor.start({ copy = "tests/models", open = "peterson.orf", unbuilt = true })
    editor:wait_for_message("cannot find the server `orf`. Run `cargo build --release`")
    expect.contains(health(editor), "ERROR cannot find `orf`")
  end)
end
