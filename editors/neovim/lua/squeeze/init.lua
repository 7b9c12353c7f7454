-- What a user's configuration and the :Squeeze command call.

local status = require('squeeze.status')

local M = {}

--- The client, and a command's argument for the function under the cursor.
---@return vim.lsp.Client?, table?
local function target()
  local client = vim.lsp.get_clients({ name = 'squeeze', bufnr = 0 })[1]
  local line = vim.fn.line('.') - 1
  local found = vim.iter(status.functions(0)):find(function(each)
    return each.range.start.line <= line and line <= each.range['end'].line
  end)
  if not client or not found then
    vim.notify('Squeeze: there is no verified function here', vim.log.levels.WARN)
    return
  end
  return client, { uri = vim.uri_from_bufnr(0), ['function'] = found.name }
end

--- Shows the run that fails the function under the cursor.
function M.trace()
  local client, argument = target()
  if client then
    require('squeeze.trace').request(client.id, argument)
  end
end

--- Verifies the function under the cursor again, with more time.
function M.harder()
  local client, argument = target()
  if client then
    client:exec_cmd({ title = 'Try harder', command = 'squeeze.tryHarder', arguments = { argument } })
  end
end

---@return vim.lsp.Client?
local function buffer_client()
  local client = vim.lsp.get_clients({ name = 'squeeze', bufnr = 0 })[1]
  if not client then
    vim.notify('Squeeze: the server is not attached to this buffer', vim.log.levels.WARN)
  end
  return client
end

--- A function that runs one of the server's commands on the current buffer.
local function server_command(command)
  return function()
    local client = buffer_client()
    if client then
      client:exec_cmd({ title = command, command = command, arguments = { { uri = vim.uri_from_bufnr(0) } } })
    end
  end
end

M.verify = server_command('squeeze.verify')
M.workspace = server_command('squeeze.verifyWorkspace')
M.stop = server_command('squeeze.stop')
M.flags = server_command('squeeze.showFlags')

--- Adds the buffer's file to the setting `exclude`, or takes it out, until the server restarts.
local function set_excluded(is_excluded)
  local client = buffer_client()
  if not client then
    return
  end
  local file = vim.api.nvim_buf_get_name(0)
  local relative = client.root_dir and vim.fs.relpath(client.root_dir, file) or vim.fs.basename(file)
  local pattern = '/' .. relative:gsub('[\\*?%[%]{}]', '\\%0')
  local patterns = vim.tbl_filter(function(each)
    return each ~= pattern
  end, vim.tbl_get(client.settings, 'squeeze', 'exclude') or {})
  if is_excluded then
    table.insert(patterns, pattern)
  end
  client.settings.squeeze = vim.tbl_extend('force', client.settings.squeeze or {}, { exclude = patterns })
  client:notify('workspace/didChangeConfiguration', { settings = client.settings })
end

function M.off()
  set_excluded(true)
end

function M.on()
  set_excluded(false)
end

function M.restart()
  vim.lsp.enable('squeeze', false)
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = 'squeeze' }) == 0
  end)
  vim.lsp.enable('squeeze')
end

--- The count of each verdict in a buffer, such as `✓ 3  ✗ 1`.
---@param buffer? integer
---@return string
function M.statusline(buffer)
  local counts, parts = {}, {}
  for _, each in ipairs(status.functions(buffer or 0)) do
    counts[each.verdict] = (counts[each.verdict] or 0) + 1
  end
  for _, verdict in ipairs({ 'proved', 'violated', 'unknown', 'unsupported', 'verifying', 'waiting' }) do
    if counts[verdict] then
      table.insert(parts, ('%s %d'):format(status.marks[verdict].text, counts[verdict]))
    end
  end
  return table.concat(parts, '  ')
end

return M
