-- Ties a report's fix to the text that was searched, so that it is never applied to other text.
local notify = require("orf.notify")

local M = {}

---@param report orf.Report
---@return string[] uris The searched file, and those that the fix edits.
local function involved(report)
  local uris = vim.list_extend({ report.uri }, vim.tbl_keys(report.fix.changes or {}))
  for _, change in ipairs(report.fix.documentChanges or {}) do
    table.insert(uris, change.textDocument.uri)
  end
  return uris
end

---@param uri string
---@return string[]
local function lines_of(uri)
  local buffer = vim.uri_to_bufnr(uri)
  vim.fn.bufload(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
end

--- Call this as the report arrives.
---@param report orf.Report
---@param encoding string
---@return fun(): boolean? apply True if it inserted the barrier.
function M.prepare(report, encoding)
  if not report.fix then
    return function()
      notify("this report has no fix")
    end
  end
  local uris = involved(report)
  local outrun = report.version and report.version ~= vim.lsp.util.buf_versions[vim.uri_to_bufnr(report.uri)]
  local searched = not outrun and vim.tbl_map(lines_of, uris)
  return function()
    if not vim.deep_equal(searched, vim.tbl_map(lines_of, uris)) then
      return notify("the file has changed since this search. Search again.", "WARN")
    end
    -- The text is the same even if an undo has raised the version, at which Neovim would drop the edit.
    local edit = vim.deepcopy(report.fix)
    for _, change in ipairs(edit.documentChanges or {}) do
      change.textDocument.version = nil
    end
    vim.lsp.util.apply_workspace_edit(edit, encoding)
    notify("barrier inserted")
    return true
  end
end

return M
