-- The :Squeeze command.

local subcommands = { 'trace', 'harder', 'verify', 'workspace', 'stop', 'flags', 'off', 'on', 'restart' }

vim.api.nvim_create_user_command('Squeeze', function(command)
  if not vim.list_contains(subcommands, command.args) then
    local expected = table.concat(subcommands, ', ')
    return vim.notify('Squeeze: expected one of ' .. expected, vim.log.levels.ERROR)
  end
  require('squeeze')[command.args]()
end, {
  nargs = 1,
  desc = 'Verify C code, or act on a verdict',
  complete = function(lead)
    return vim.tbl_filter(function(name)
      return vim.startswith(name, lead)
    end, subcommands)
  end,
})
