-- The configuration that `vim.lsp.enable('squeeze')` starts.

--- `squeeze` on the PATH, or else the one built in the checkout that holds this plugin.
local function executable()
  local here = vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2))
  local built = vim.fs.normalize(vim.fs.abspath(here) .. '/../../../target/release/squeeze')
  return vim.fn.executable('squeeze') == 0 and vim.fn.executable(built) == 1 and built or 'squeeze'
end

---@type vim.lsp.Config
return {
  cmd = { executable(), 'lsp' },
  -- Neovim takes every header for C++. The server leaves alone those that really are.
  filetypes = { 'c', 'cpp', 'toml' },
  root_dir = function(buffer, start)
    local name = vim.fs.basename(vim.api.nvim_buf_get_name(buffer))
    if vim.bo[buffer].filetype == 'c' or vim.endswith(name, '.h') or name == 'squeeze.toml' then
      -- With no folder given, the markers choose it.
      start()
    end
  end,
  root_markers = { 'squeeze.toml', 'compile_commands.json', 'compile_flags.txt', '.git' },
  init_options = { status = true, traceView = true },
  -- The server drops outdated work by itself, so it may as well hear of an edit early.
  flags = { debounce_text_changes = 40 },
  handlers = {
    ['squeeze/status'] = function(_, status, context)
      require('squeeze.status').receive(status, context.client_id)
    end,
  },
  commands = {
    ['squeeze.showTrace'] = function(command, context)
      require('squeeze.trace').request(context.client_id, command.arguments[1])
    end,
    ['squeeze.explain'] = function(command, context)
      local client = assert(vim.lsp.get_client_by_id(context.client_id))
      local target = command.arguments[1]
      local range = { start = target.position, ['end'] = target.position }
      vim.lsp.util.show_document({ uri = target.uri, range = range }, client.offset_encoding)
      vim.lsp.buf.hover()
    end,
  },
}
