-- Shows a report in a split whose lines lead to the source.
local M = {}

--- docs/protocol.md has the whole of it.
---@class orf.Report
---@field kind "counterexample"|"explore"|"verify"
---@field uri string
---@field version? integer
---@field position? lsp.Position
---@field title string
---@field text string
---@field links { line: integer, location: lsp.Location }[]
---@field fix? lsp.WorkspaceEdit

---@class orf.View
---@field locations table<integer, lsp.Location> By line of the report, from 1.
---@field encoding string
---@field source_window integer
---@field start vim.fn.winsaveview.ret Where the user was in the searched file, to which closing returns.

local NAME = "orf://report"
local namespace = vim.api.nvim_create_namespace("orf.step")

vim.api.nvim_set_hl(0, "OrfCurrentStep", { link = "CursorLine", default = true })

---@type integer? The buffer in which a step's line is highlighted.
local highlighted

local function clear_highlight()
  if highlighted and vim.api.nvim_buf_is_valid(highlighted) then
    vim.api.nvim_buf_clear_namespace(highlighted, namespace, 0, -1)
  end
  highlighted = nil
end

---@param view orf.View
---@param buffer integer
local function show_source(view, buffer)
  if not vim.api.nvim_win_is_valid(view.source_window) then
    view.source_window = vim.api.nvim_open_win(buffer, false, { split = "left" })
  end
  vim.api.nvim_win_set_buf(view.source_window, buffer)
end

--- Shows the source of the report's current line, and leaves the cursor in the report.
---@param view orf.View
---@return boolean shown
local function preview(view)
  clear_highlight()
  local location = view.locations[vim.fn.line(".")]
  if not location then
    return false
  end
  local buffer = vim.uri_to_bufnr(location.uri)
  show_source(view, buffer)
  -- The file may have lost lines since the search.
  local row = math.min(location.range.start.line, vim.api.nvim_buf_line_count(buffer) - 1)
  local text = vim.api.nvim_buf_get_lines(buffer, row, row + 1, true)[1]
  local column = vim.str_byteindex(text, view.encoding, location.range.start.character, false)
  vim.api.nvim_win_set_cursor(view.source_window, { row + 1, column })
  vim.api.nvim_buf_set_extmark(buffer, namespace, row, 0, { line_hl_group = "OrfCurrentStep" })
  highlighted = buffer
  return true
end

---@param view orf.View
local function jump(view)
  if preview(view) then
    vim.bo[highlighted].buflisted = true
    vim.api.nvim_set_current_win(view.source_window)
  end
end

---@param report orf.Report
---@return integer buffer
local function create_buffer(report)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, vim.split(report.text, "\n", { trimempty = false }))
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].modeline = false
  vim.bo[buffer].bufhidden = "wipe"
  return buffer
end

--- Beside the source where both fit, and otherwise below it.
---@param buffer integer
local function open_window(buffer)
  local lines = vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
  local width = vim.iter(lines):map(vim.fn.strdisplaywidth):fold(60, math.max) + 1
  local beside = { split = "right", win = -1, width = width }
  local below = { split = "below", win = -1, height = math.min(#lines + 1, math.floor(vim.o.lines * 0.6)) }
  local window = vim.api.nvim_open_win(buffer, true, vim.o.columns - width >= 60 and beside or below)
  local options = { wrap = false, cursorline = true, number = false, relativenumber = false, signcolumn = "no" }
  for name, value in pairs(options) do
    vim.wo[window][0][name] = value
  end
end

---@param report orf.Report
---@param view orf.View
---@param buffer integer
local function bind(report, view, buffer)
  ---@param key string
  ---@param description string
  ---@param action fun()
  local function map(key, description, action)
    vim.keymap.set("n", key, action, { buffer = buffer, nowait = true, desc = description })
  end
  local function close()
    show_source(view, vim.uri_to_bufnr(report.uri))
    vim.api.nvim_set_current_win(view.source_window)
    vim.api.nvim_buf_delete(buffer, {})
    vim.fn.winrestview(view.start)
  end
  map("<CR>", "Jump to the source", function()
    jump(view)
  end)
  local apply_fix = require("orf.fix").prepare(report, view.encoding)
  map("b", "Insert the barrier", function()
    if apply_fix() then
      close()
    end
  end)
  map("q", "Close the report", close)
  vim.wo[0][0].winbar = "j/k step   <CR> jump   " .. (report.fix and "b insert barrier   " or "") .. "q close"

  vim.api.nvim_create_autocmd("CursorMoved", {
    buffer = buffer,
    nested = true,
    callback = function()
      preview(view)
    end,
  })
  vim.api.nvim_create_autocmd({ "WinLeave", "BufWipeout" }, { buffer = buffer, callback = clear_highlight })
end

--- A counterexample opens on the line of its warning, so that the source window stays where it is.
---@param report orf.Report
---@return integer line From 0.
local function opening_line(report)
  local link = vim.iter(report.position and report.links or {}):find(function(link)
    return link.location.uri == report.uri and link.location.range.start.line == report.position.line
  end)
  return link and link.line or 0
end

---@param report orf.Report
---@param encoding string
function M.show(report, encoding)
  local previous = vim.fn.bufnr("^" .. NAME .. "$")
  if previous ~= -1 then
    vim.api.nvim_buf_delete(previous, { force = true })
  end
  local showing = vim.fn.bufwinid(vim.uri_to_bufnr(report.uri))
  ---@type orf.View
  local view = {
    locations = {},
    encoding = encoding,
    source_window = showing ~= -1 and showing or vim.fn.win_getid(),
    start = showing ~= -1 and vim.api.nvim_win_call(showing, vim.fn.winsaveview) or vim.empty_dict(),
  }
  for _, link in ipairs(report.links) do
    view.locations[link.line + 1] = link.location
  end

  local buffer = create_buffer(report)
  vim.api.nvim_buf_set_name(buffer, NAME)
  -- A search may end while the user is typing.
  vim.cmd.stopinsert()
  open_window(buffer)
  bind(report, view, buffer)
  vim.fn.cursor(opening_line(report) + 1, 1)
  vim.bo[buffer].filetype = "orfreport"
  vim.api.nvim_echo({ { "orf: " .. report.title:sub(1, vim.v.echospace - 5) } }, false, {})
end

return M
