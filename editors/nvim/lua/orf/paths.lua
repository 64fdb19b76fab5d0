-- Where the plugin's parts are in the repository that it was installed from.
local M = {}

-- As a plain package the plugin is a link into the repository.
local here = assert(vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2)))

M.repository = vim.fn.fnamemodify(here, ":h:h:h:h:h")
M.grammar = vim.fs.joinpath(M.repository, "tree-sitter-orf", "src")

--- The server built in this repository, which matches the plugin; failing that, `orf` on PATH.
---@return string
function M.server()
  local built = vim.fs.joinpath(M.repository, "target", "release", "orf")
  return vim.fn.executable(built) == 1 and built or "orf"
end

return M
