-- :checkhealth squeeze

local health = vim.health

local M = {}

local function check_server(command)
  if type(command) ~= 'table' then
    return health.info('The server is started by a function of yours')
  end
  if vim.fn.executable(command[1]) == 0 then
    return health.error(command[1] .. ' is not found', 'Put it on the PATH, or set `cmd`: :help squeeze-setup')
  end
  local result = vim.system({ command[1], '--version' }, { text = true }):wait(10000)
  if result.code == 0 then
    health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(command[1])))
  else
    health.error(command[1] .. ' does not run: ' .. vim.trim(result.stderr))
  end
end

local function check_client(client)
  health.ok(('Running in %s'):format(client.root_dir or 'no project folder'))
  for buffer in pairs(client.attached_buffers) do
    for _, other in ipairs(vim.lsp.get_clients({ bufnr = buffer })) do
      if other.offset_encoding ~= client.offset_encoding then
        local message = '%s counts columns in %s, and Squeeze in %s'
        message = message:format(other.name, other.offset_encoding, client.offset_encoding)
        return health.warn(message, ':help squeeze-clangd')
      end
    end
  end
end

function M.check()
  health.start('Squeeze')
  if vim.fn.has('nvim-0.11.2') == 0 then
    return health.error('Neovim 0.11.2 or later is needed')
  end
  check_server(vim.lsp.config.squeeze.cmd)
  if not vim.lsp.is_enabled('squeeze') then
    health.warn('The server is not enabled', "Add vim.lsp.enable('squeeze') to your configuration")
  end
  vim.iter(vim.lsp.get_clients({ name = 'squeeze' })):each(check_client)
end

return M
