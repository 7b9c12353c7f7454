-- Follows `squeeze/status`: a sign for each function, and code lenses that stay current.

local api = vim.api

local M = {}

M.marks = {
  proved = { text = '✓', group = 'SqueezeProved', link = 'DiagnosticOk' },
  violated = { text = '✗', group = 'SqueezeViolated', link = 'DiagnosticError' },
  unknown = { text = '?', group = 'SqueezeUnknown', link = 'DiagnosticInfo' },
  unsupported = { text = '–', group = 'SqueezeUnsupported', link = 'DiagnosticHint' },
  verifying = { text = '…', group = 'SqueezeVerifying', link = 'Comment' },
  waiting = { text = '*', group = 'SqueezeVerifying', link = 'Comment' },
}

for _, mark in pairs(M.marks) do
  api.nvim_set_hl(0, mark.group, { link = mark.link, default = true })
end

local namespace = api.nvim_create_namespace('squeeze.signs')

--- The functions of each followed buffer, as the server last described them.
---@type table<integer, table[]>
local buffers = {}

local function is_enabled(feature)
  return vim.tbl_get(vim.g, 'squeeze', feature) ~= false
end

local function place_sign(buffer, line, verdict)
  local mark = M.marks[verdict]
  if mark and is_enabled('signs') and line < api.nvim_buf_line_count(buffer) then
    -- A diagnostic's sign, at priority 10, has more to say.
    local options = { sign_text = mark.text, sign_hl_group = mark.group, priority = 9 }
    api.nvim_buf_set_extmark(buffer, namespace, line, 0, options)
  end
end

--- Takes back the verdicts on edited lines at once, before the server has heard of the edit.
local function follow_edit(buffer, first, last, new_last)
  for _, each in ipairs(buffers[buffer]) do
    local start, stop = each.range.start, each.range['end']
    if start.line >= last then
      start.line, stop.line = start.line + new_last - last, stop.line + new_last - last
    elseif stop.line >= first then
      stop.line = math.max(stop.line + new_last - last, start.line)
      each.verdict = 'verifying'
      api.nvim_buf_clear_namespace(buffer, namespace, start.line, stop.line + 1)
    end
  end
end

--- Neovim does not tell servers of `:file`, so the document is closed and opened by its new name.
local function follow_renaming(buffer, client_id)
  vim.lsp.buf_detach_client(buffer, client_id)
  api.nvim_create_autocmd('BufFilePost', {
    buffer = buffer,
    once = true,
    callback = function()
      vim.lsp.buf_attach_client(buffer, client_id)
    end,
  })
end

local function follow(buffer, client_id)
  local is_attached = true
  api.nvim_buf_attach(buffer, false, {
    on_lines = function(_, _, _, first, last, new_last)
      if not is_attached then
        return true
      end
      follow_edit(buffer, first, last, new_last)
    end,
  })
  local renaming = api.nvim_create_autocmd('BufFilePre', {
    buffer = buffer,
    nested = true,
    callback = function()
      follow_renaming(buffer, client_id)
    end,
  })
  api.nvim_create_autocmd('LspDetach', {
    buffer = buffer,
    callback = function(event)
      if event.data.client_id == client_id then
        is_attached, buffers[buffer] = false, nil
        api.nvim_del_autocmd(renaming)
        api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
        if not vim.lsp.codelens.enable then
          vim.lsp.codelens.clear(client_id, buffer)
        end
        return true
      end
    end,
  })
  if is_enabled('inlay_hints') then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if is_enabled('lenses') and vim.lsp.codelens.enable then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
end

--- For each buffer with a request for lenses under way, whether another must follow it.
---@type table<integer, boolean>
local refreshing = {}

--- Neovim 0.11's own refresh drops a call that comes during another, and with it the last verdict.
local function refresh_lenses(buffer, client)
  if refreshing[buffer] ~= nil then
    refreshing[buffer] = true
    return
  end
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  local is_sent = client:request('textDocument/codeLens', params, function(failure, lenses, context)
    local again = refreshing[buffer]
    refreshing[buffer] = nil
    if buffers[buffer] and again then
      refresh_lenses(buffer, client)
    end
    if buffers[buffer] and not failure and context.version == vim.lsp.util.buf_versions[buffer] then
      vim.lsp.codelens.on_codelens(nil, lenses or {}, context)
    end
  end, buffer)
  if is_sent then
    refreshing[buffer] = false
  end
end

function M.receive(status, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  local buffer = vim.iter(pairs(client and client.attached_buffers or {})):find(function(each)
    return api.nvim_buf_is_loaded(each) and vim.uri_from_bufnr(each) == status.uri
  end)
  if not buffer or status.version ~= vim.lsp.util.buf_versions[buffer] then
    return
  end
  if not buffers[buffer] then
    -- To follow it would turn on the hints and lenses of other servers too.
    if status.leftAlone then
      return
    end
    refreshing[buffer] = nil
    follow(buffer, client_id)
  end
  buffers[buffer] = status.functions
  api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, each in ipairs(status.functions) do
    place_sign(buffer, each.nameRange.start.line, each.verdict)
  end
  -- Later versions of Neovim refresh lenses when the server asks.
  if is_enabled('lenses') and not vim.lsp.codelens.enable then
    refresh_lenses(buffer, client)
  end
  api.nvim_exec_autocmds('User', { pattern = 'SqueezeStatus', modeline = false, data = { buffer = buffer } })
  vim.cmd.redrawstatus()
end

---@param buffer integer 0 for the current one
---@return table[]
function M.functions(buffer)
  return buffers[buffer == 0 and api.nvim_get_current_buf() or buffer] or {}
end

return M
