-- The trace view: a failing run, step by step, with its values beside the code.

local api = vim.api

local M = {}

local namespace = api.nvim_create_namespace('squeeze.trace')

api.nvim_set_hl(0, 'SqueezeTraceValue', { link = 'DiagnosticVirtualTextInfo', default = true })
api.nvim_set_hl(0, 'SqueezeTraceLine', { link = 'Visual', default = true })

local step_groups = { input = 'Title', iteration = 'Function', failure = 'DiagnosticError', gap = 'Comment' }

local MOST_ROWS = 14
local MOST_SOURCE_COLUMNS = 40

--- The buffer of the open view, if there is one.
---@type integer?
local view

function M.close()
  if view and api.nvim_buf_is_valid(view) then
    api.nvim_buf_delete(view, { force = true })
  end
  view = nil
end

--- Marks the line of `step`, and shows there its values in place of the whole run's.
local function show_values(trace, source, step)
  api.nvim_buf_clear_namespace(source, namespace, 0, -1)
  local current = step.location.uri == trace.uri and step.location.range.start.line
  for _, value in ipairs(trace.inline) do
    local is_current = value.line == current
    api.nvim_buf_set_extmark(source, namespace, value.line, 0, {
      virt_text = { { ' ' .. (is_current and step.text or value.text), 'SqueezeTraceValue' } },
      line_hl_group = is_current and 'SqueezeTraceLine' or nil,
      hl_mode = 'combine',
      -- Texts at the end of a line stand in order of priority, and this goes before the lenses.
      priority = 1,
    })
  end
  local window = vim.fn.bufwinid(source)
  if current and window ~= -1 then
    api.nvim_win_set_cursor(window, { current + 1, 0 })
  end
end

local function fill(buffer, steps)
  local width = vim.iter(steps):fold(0, function(widest, step)
    return math.min(math.max(widest, vim.fn.strchars(step.source)), MOST_SOURCE_COLUMNS)
  end)
  for row, step in ipairs(steps) do
    local source = vim.fn.strcharpart(step.source, 0, width)
    local padding = (' '):rep(width - vim.fn.strchars(source))
    local code = ('%4d  %s%s │ '):format(step.location.range.start.line + 1, source, padding)
    local text = (step_groups[step.kind] and '' or '  ') .. step.text
    api.nvim_buf_set_lines(buffer, row - 1, -1, false, { code .. text })
    api.nvim_buf_set_extmark(buffer, namespace, row - 1, 0, { end_col = #code, hl_group = 'Comment' })
    api.nvim_buf_set_extmark(buffer, namespace, row - 1, #code, {
      end_col = #code + #text,
      hl_group = step_groups[step.kind],
    })
  end
  vim.bo[buffer].modifiable = false
end

local function map_keys(buffer, steps, client)
  local function map(keys, description, action)
    vim.keymap.set('n', keys, action, { buffer = buffer, nowait = true, desc = description })
  end
  local function to_iteration(direction)
    local row = vim.fn.line('.')
    repeat
      row = row + direction
    until not steps[row] or steps[row].kind == 'iteration'
    api.nvim_win_set_cursor(0, { math.max(1, math.min(row, #steps)), 0 })
  end
  map('q', 'Close the trace', M.close)
  map(']]', 'Next iteration', function()
    to_iteration(1)
  end)
  map('[[', 'Previous iteration', function()
    to_iteration(-1)
  end)
  map('<CR>', 'Go to this step in the source', function()
    local location = steps[vim.fn.line('.')].location
    vim.cmd.wincmd('p')
    vim.lsp.util.show_document(location, client.offset_encoding, { reuse_win = true })
  end)
end

local function open(trace, source, client)
  M.close()
  local buffer = api.nvim_create_buf(false, true)
  view = buffer
  fill(buffer, trace.steps)
  vim.bo[buffer].bufhidden = 'wipe'
  local height = math.min(#trace.steps, MOST_ROWS)
  local window = api.nvim_open_win(buffer, true, { split = 'below', height = height, style = 'minimal' })
  local options = vim.wo[window][0]
  options.cursorline, options.wrap, options.winfixheight = true, false, true
  local title = ('%s: %s'):format(trace['function'], trace.title):gsub('%c', ' '):gsub('%%', '%%%%')
  local statusline = ' ' .. title .. '%<%=]] [[ iteration   <CR> jump   q close '
  options.statusline = statusline
  vim.bo[buffer].filetype = 'squeezetrace'
  map_keys(buffer, trace.steps, client)

  local function is_current()
    return api.nvim_buf_is_loaded(source) and vim.lsp.util.buf_versions[source] == trace.version
  end
  local group = api.nvim_create_augroup('squeeze.trace', { clear = true })
  local function on(events, target, callback)
    api.nvim_create_autocmd(events, { group = group, buffer = target, callback = callback })
  end
  on('CursorMoved', buffer, function()
    if is_current() then
      show_values(trace, source, trace.steps[vim.fn.line('.')])
    end
  end)
  on('BufWipeout', buffer, function()
    if api.nvim_buf_is_valid(source) then
      api.nvim_buf_clear_namespace(source, namespace, 0, -1)
    end
    api.nvim_del_augroup_by_id(group)
  end)
  -- A run belongs to one version of the source. To close its window would move the text.
  api.nvim_buf_attach(source, false, {
    on_lines = function()
      vim.schedule(function()
        if view == buffer then
          api.nvim_buf_clear_namespace(source, namespace, 0, -1)
          for _, each in ipairs(vim.fn.win_findbuf(buffer)) do
            vim.wo[each][0].statusline = '%#WarningMsg# Stale: the code has changed.%*' .. statusline
          end
        end
      end)
      return true
    end,
  })
  show_values(trace, source, trace.steps[1])
end

---@param client_id integer
---@param target table the argument of `squeeze.showTrace`
function M.request(client_id, target)
  local client = assert(vim.lsp.get_client_by_id(client_id))
  local source = vim.uri_to_bufnr(target.uri)
  local params = { command = 'squeeze.showTrace', arguments = { target } }
  client:request('workspace/executeCommand', params, function(failure, trace)
    if failure or not trace then
      local message = failure and failure.message or target['function'] .. ' has no counterexample'
      vim.notify('Squeeze: ' .. message, vim.log.levels.WARN)
    elseif trace.version == vim.lsp.util.buf_versions[source] then
      open(trace, source, client)
    end
  end, source)
end

return M
