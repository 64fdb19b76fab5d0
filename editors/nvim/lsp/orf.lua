---@type vim.lsp.Config
return {
  cmd = { require("orf.paths").server(), "lsp" },
  filetypes = { "orf", "c", "cpp", "rust" },
  root_markers = { "orf.toml", ".git", "Cargo.lock", "compile_commands.json" },
  capabilities = {
    experimental = { orfReports = true },
    -- The server then offers these for .orf alone, so that in C and Rust Neovim asks only the language's own server.
    textDocument = {
      documentHighlight = { dynamicRegistration = true },
      documentSymbol = { dynamicRegistration = true },
      foldingRange = { dynamicRegistration = true },
      references = { dynamicRegistration = true },
    },
  },
  settings = { orf = vim.empty_dict() },
  -- So that the first diagnostics already follow the user's settings.
  before_init = function(params, config)
    params.initializationOptions = config.init_options or config.settings.orf
  end,
  handlers = {
    ["client/registerCapability"] = function(problem, params, context)
      local answer = vim.lsp.handlers["client/registerCapability"](problem, params, context)
      vim.iter(vim.lsp.get_buffers_by_client_id(context.client_id)):each(require("orf.annotations").show)
      return answer
    end,
    ["orf/report"] = function(_, report, context)
      require("orf.report").show(report, assert(vim.lsp.get_client_by_id(context.client_id)).offset_encoding)
    end,
    ["orf/status"] = function(_, status, context)
      require("orf").set_model(context.client_id, status.model)
    end,
  },
  -- Code actions and lenses then search as `:Orf` does, so that `:Orf cancel` reaches them.
  commands = vim.iter({ "orf.counterexample", "orf.explore", "orf.verify" }):fold({}, function(commands, name)
    commands[name] = function(command, context)
      require("orf.server").search(assert(vim.lsp.get_client_by_id(context.client_id)), name, command.arguments[1])
    end
    return commands
  end),
}
