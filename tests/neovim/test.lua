-- Drives the plugin in a real, headless Neovim: `make test-neovim`.

local api = vim.api
local root = vim.fs.normalize(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)) .. '/../../..')
local folder = vim.fn.tempname()

local function wait_for(what, condition)
  local found
  vim.wait(60000, function()
    found = condition()
    return found and true or false
  end, 10)
  return assert(found, 'timed out waiting for ' .. what)
end

local function has(text, part)
  return text:find(part, 1, true) ~= nil
end

local function text_of(buffer)
  return table.concat(api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

--- Puts the cursor on the last place where `part` stands, and returns its row and column from 0.
local function go_to(part)
  local row, column = unpack(vim.fn.searchpos('\\V' .. part, 'bcnw'))
  assert(row > 0, part .. ' is not in the buffer')
  api.nvim_win_set_cursor(0, { row, column - 1 })
  return row - 1, column - 1
end

local function replace(old, new)
  local row, column = go_to(old)
  api.nvim_buf_set_text(0, row, column, row, column + #old, { new })
end

local function press(keys)
  api.nvim_feedkeys(vim.keycode(keys), 'mx', false)
end

local function marks(buffer, namespace, field)
  local all = api.nvim_buf_get_extmarks(buffer, api.nvim_create_namespace(namespace), 0, -1, { details = true })
  return table.concat(vim.tbl_map(function(mark)
    return field(mark[4])
  end, all))
end

local function signs()
  return marks(0, 'squeeze.signs', function(details)
    return vim.trim(details.sign_text)
  end)
end

local function inline_values(buffer)
  return marks(buffer, 'squeeze.trace', function(details)
    return details.virt_text[1][1]
  end)
end

local function wait_for_lens(word)
  return wait_for('a lens with ' .. word, function()
    return vim.iter(vim.lsp.codelens.get(0)):find(function(lens)
      return has(lens.command.title, word)
    end)
  end)
end

local function wait_for_signs(expected)
  wait_for('the signs ' .. expected, function()
    return signs() == expected
  end)
end

local function hover()
  vim.lsp.buf.hover()
  local window = wait_for('the hover', function()
    return vim.b.lsp_floating_preview
  end)
  local text = text_of(api.nvim_win_get_buf(window))
  api.nvim_win_close(window, true)
  vim.b.lsp_floating_preview = nil
  return text
end

local function apply_action(word)
  local tick = vim.b.changedtick
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return has(action.title, word)
    end,
  })
  wait_for('the action with ' .. word, function()
    return vim.b.changedtick > tick
  end)
end

local function open(name, lines)
  vim.fn.writefile(lines, folder .. '/' .. name)
  vim.cmd.edit(folder .. '/' .. name)
  return api.nvim_get_current_buf()
end

local steps = {}
local function step(name, body)
  table.insert(steps, { name = name, body = body })
end

local source

step('a proved function has a sign, a lens, a hint and no squiggle', function()
  source = open('sum bidi é.c', vim.fn.readfile(root .. '/examples/sum_bidi.c'))
  wait_for_lens('proved')
  wait_for_signs('✓')
  wait_for('the guessed length', function()
    return vim.lsp.inlay_hint.get({ bufnr = 0 })[1]
  end)
  assert(#vim.diagnostic.get(0) == 0)
  assert(require('squeeze').statusline() == '✓ 1')
end)

step('the hover shows the squeezer', function()
  go_to('sum_bidi(')
  local text = hover()
  assert(has(text, 'proved') and has(text, 'remove(a') and has(text, 'before'), text)
end)

step('the action inserts the annotation, which then proves the function', function()
  apply_action('squeezer')
  assert(has(text_of(0), '    /* @squeezer base'), text_of(0))
  wait_for_signs('✓')
  go_to('for (')
  assert(has(hover(), 'Your squeezer'))
end)

step('a broken loop loses its sign at once, and gets a squiggle and a counterexample', function()
  replace('r += a[n - i - 1]', '/* 😀 */ r += a[n - i - 1 + (i == 2)]')
  assert(signs() == '', 'the old verdict is still shown')
  wait_for_lens('counterexample')
  wait_for_signs('✗')
  local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
  assert(found.source == 'squeeze' and found.lnum == go_to('assert(l'), vim.inspect(found))
end)

step('the lens opens the trace, which follows the cursor', function()
  api.nvim_win_set_cursor(0, { wait_for_lens('counterexample').range.start.line + 1, 0 })
  vim.lsp.codelens.run()
  wait_for('the trace view', function()
    return vim.bo.filetype == 'squeezetrace'
  end)
  assert(has(text_of(0), 'iteration 3') and has(text_of(0), 'fails'), text_of(0))
  assert(has(inline_values(source), 'fails') and not has(inline_values(source), 'iteration 2'))
  press(']]]]')
  vim.cmd.doautocmd('CursorMoved')
  assert(has(inline_values(source), 'iteration 2'), inline_values(source))
  press('<CR>')
  assert(api.nvim_get_current_buf() == source and has(api.nvim_get_current_line(), 'for ('))
end)

step('fixing the loop clears the squiggle, and leaves the trace marked stale', function()
  replace(' + (i == 2)', '')
  wait_for_lens('proved')
  assert(#vim.diagnostic.get(0) == 0 and inline_values(source) == '')
  assert(api.nvim_get_current_buf() == source)
  vim.cmd.wincmd('w')
  assert(has(text_of(0), 'iteration 3') and has(vim.wo.statusline, 'Stale'), vim.wo.statusline)
  press('q')
end)

step('a squiggle after wide characters covers the access, and :Squeeze trace shows its run', function()
  open('last.c', { 'int last(int a[], int n) { /* é😀 */ return a[n]; }' })
  wait_for_signs('✗')
  local found, _, column = vim.diagnostic.get(0)[1], go_to('a[n]')
  assert(found.col == column and found.end_col == column + #'a[n]', vim.inspect(found))
  vim.cmd('Squeeze trace')
  wait_for('the trace view', function()
    return vim.bo.filetype == 'squeezetrace'
  end)
  press('q')
  assert(#api.nvim_list_wins() == 1)
end)

step('after :file, the lens is that of the text and runs under the new name', function()
  vim.cmd.file(folder .. '/renamed.c')
  replace('a[n]', 'n > 0 ? a[0] : 0')
  wait_for_lens('proved')
  replace('a[0]', 'a[n]')
  local target = wait_for_lens('counterexample').command.arguments[1]
  assert(target.uri == vim.uri_from_bufnr(0), target.uri)
  vim.cmd('silent write')
end)

step('a header has its marks, and its unsaved text reaches its includers', function()
  local header = open('size.h', { '#define LAST 3', 'static inline int get(const int *p) { return *p; }' })
  wait_for_signs('✓')
  local includer = open('table.c', { '#include "size.h"', 'int table[4];', 'int last(void) { return table[LAST]; }' })
  wait_for_signs('✓')
  vim.cmd.buffer(header)
  replace('3', '4')
  vim.cmd.buffer(includer)
  wait_for_signs('✗')
end)

step('a C++ header and a C++ file are left alone', function()
  local source_file = open('shape.cpp', { 'int main() {}' })
  open('shape.h', { 'namespace shape {', 'int at(int *a) { return a[-1]; }', '}' })
  local client = wait_for('the server', function()
    return vim.lsp.get_clients({ name = 'squeeze', bufnr = 0 })[1]
  end)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) } }
  assert(#client:request_sync('textDocument/codeLens', params, 60000, 0).result == 0)
  assert(signs() == '' and #vim.diagnostic.get(0) == 0 and not vim.lsp.inlay_hint.is_enabled({ bufnr = 0 }))
  assert(#vim.lsp.get_clients({ bufnr = source_file }) == 0)
end)

step(':Squeeze off, on and flags', function()
  local buffer = open('share.c', { 'int share(int sum, int parts) { return sum / parts; }' })
  wait_for_signs('✗')
  vim.cmd('Squeeze off')
  wait_for_signs('')
  assert(#vim.diagnostic.get(0) == 0)
  vim.cmd('Squeeze on')
  wait_for_signs('✗')
  vim.cmd('Squeeze flags')
  wait_for('the listing', function()
    return has(text_of(0), 'How Squeeze reads')
  end)
  vim.cmd.buffer(buffer)
end)

step('the server restarts', function()
  local old = vim.lsp.get_clients({ name = 'squeeze' })[1].id
  vim.cmd('Squeeze restart')
  wait_for('a new server', function()
    local client = vim.lsp.get_clients({ name = 'squeeze', bufnr = 0 })[1]
    return client and client.id ~= old and signs() == '✗'
  end)
end)

step('an unsaved edit turns the caller in another file red, and undoing it recovers', function()
  -- The marker makes the folder a workspace, whose files are one project.
  vim.fn.mkdir(folder .. '/project')
  vim.fn.writefile({}, folder .. '/project/squeeze.toml')
  local callee = open('project/slot.c', { 'int slot(unsigned key) { return key % 8; }' })
  local caller = open('project/lookup.c', {
    'int slot(unsigned key);',
    'static int cells[8];',
    'int lookup(unsigned key) { return cells[slot(key)]; }',
  })
  wait_for_signs('✓')
  vim.cmd.buffer(callee)
  replace('8', '9')
  vim.cmd.buffer(caller)
  wait_for_signs('✗')
  assert(vim.diagnostic.get(0)[1].lnum == 2)
  vim.cmd.buffer(callee)
  replace('9', '8')
  vim.cmd.buffer(caller)
  wait_for_signs('✓')
  assert(#vim.diagnostic.get(0) == 0)
end)

step('the health check passes, and the help has its tags', function()
  vim.cmd('silent checkhealth squeeze')
  local report = text_of(0)
  assert(has(report, 'Z3') and not has(report, 'ERROR') and not has(report, 'WARNING'), report)
  vim.fn.writefile(vim.fn.readfile(root .. '/editors/neovim/doc/squeeze.txt'), folder .. '/squeeze.txt')
  vim.cmd.helptags(folder)
  assert(has(table.concat(vim.fn.readfile(folder .. '/tags')), 'squeeze-setup'))
end)

vim.fn.mkdir(folder, 'p')
vim.env.SQUEEZE_CACHE_DIR = folder .. '/cache'
vim.opt.runtimepath:prepend(root .. '/editors/neovim')
vim.cmd.runtime('plugin/squeeze.lua')
vim.lsp.config('squeeze', {
  cmd = { vim.fs.abspath(vim.env.SQUEEZE or root .. '/target/release/squeeze'), 'lsp' },
  settings = { squeeze = { timeout = 60 } },
})
vim.lsp.enable('squeeze')

--- Each step goes on from the last, so the first failure ends the test.
local function run()
  for number, each in ipairs(steps) do
    local is_passed, failure = xpcall(each.body, debug.traceback)
    if is_passed and vim.v.errmsg ~= '' then
      is_passed, failure = false, vim.v.errmsg
    end
    io.stdout:write(is_passed and 'ok      ' or 'FAILED  ', each.name, '\n')
    if not is_passed then
      io.stdout:write(failure, '\n', ('neovim: %d passed, 1 failed\n'):format(number - 1))
      vim.cmd.cquit()
    end
  end
  io.stdout:write(('neovim: %d passed, 0 failed\n'):format(#steps))
  vim.cmd('qall!')
end

-- Some of Neovim's LSP behaves differently while it is still starting.
api.nvim_create_autocmd('VimEnter', { callback = vim.schedule_wrap(run) })
