local Editor = require("editor")
local expect = require("expect")

local WARNED_ON_LINE = "#vim.diagnostic.get(0, { lnum = ... - 1, severity = vim.diagnostic.severity.WARN }) > 0"

return function(test)
  test("C: warning, counterexample, extraction and fix", function()
    local editor = Editor.start({ copy = "tests/source/print-lane", open = "bug.c" })
    editor:wait_for_races({ 18, 51 })
    editor:go_to("atomic_store_explicit(&ln->status")
    editor:keys(":Orf counterexample<CR>")
    editor:wait_for_text("stays buffered")
    editor:keys("/stays buffered<CR><CR>")
    editor:wait("vim.deep_equal({ vim.fn.expand('%:t'), vim.fn.line('.') }, { 'bug.c', 51 })")

    editor:keys(":Orf extract<CR>")
    editor:wait("vim.bo.filetype == 'orf'")
    expect.contains(editor:text(), "thread ")

    editor:keys(":buffer bug.c<CR>:Orf fix<CR>")
    editor:wait_for_text("atomic_thread_fence(memory_order_seq_cst);")
    editor:wait_for_races({})
  end)

  test("C++ and Rust are checked too", function()
    local editor = Editor.start({ copy = "tests/source/job-board", open = "bug.rs" })
    editor:wait(WARNED_ON_LINE, 15)
    editor:lua("vim.cmd.edit(...)", vim.fn.getcwd() .. "/tests/source/water-mark/bug.cpp")
    editor:wait(WARNED_ON_LINE, 11)
  end)

  test("in C, the server leaves symbols, references and formatting to the language's own", function()
    local editor = Editor.start({ copy = "tests/source/print-lane", open = "bug.c" })
    editor:wait_for_races({ 18, 51 })
    editor:keys(":split new.orf<CR>")
    for _, name in ipairs({ "documentSymbol", "references", "formatting", "rename" }) do
      local servers = "#vim.lsp.get_clients({ bufnr = vim.fn.bufnr(%q), method = 'textDocument/" .. name .. "' })"
      editor:wait("vim.fn.bufexists('new.orf') == 1 and " .. servers:format("new.orf") .. " == 1")
      expect.equal(editor:get(servers:format("bug.c")), 0)
    end
  end)

  test("C, C++ and Rust can be turned off", function()
    local editor = Editor.start({
      copy = "tests/source/print-lane",
      open = "bug.c",
      init = 'vim.lsp.config("orf", { filetypes = { "orf" } })',
    })
    editor:keys(":split new.orf<CR>")
    editor:wait("require('orf').status() == 'orf: TSO'")
    expect.equal(editor:get("#vim.lsp.get_clients({ bufnr = vim.fn.bufnr('bug.c') })"), 0)
    expect.equal(editor:get("vim.diagnostic.get(vim.fn.bufnr('bug.c'))"), {})
  end)
end
