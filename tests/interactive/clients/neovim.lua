-- Does what a user would, and prints what Neovim then has. Its columns count bytes.
-- luacheck: read globals vim
local function say(...) io.stdout:write(table.concat({ ... }, " "), "\n") end

local function await(condition) assert(vim.wait(60000, condition, 10), "no answer") end

local function text_from(line, column)
  return vim.api.nvim_buf_get_lines(0, line, line + 1, true)[1]:sub(column + 1)
end

local function first_error()
  await(function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  return text_from(found.lnum, found.col)
end

local function main()
  say("error at", first_error())

  vim.fn.search([[højde,]])
  local here = vim.lsp.util.make_position_params(0, "utf-16")
  local _, hover = next(vim.lsp.buf_request_sync(0, "textDocument/hover", here, 60000))
  say("hover", vim.split(hover.result.contents.value, "\n")[2])

  vim.lsp.buf.definition()
  await(function() return vim.fn.line(".") == 1 end)
  say("definition at", text_from(0, vim.fn.col(".") - 1))

  vim.cmd("normal! ibredde, ")
  await(function() return #vim.diagnostic.get(0) == 0 end)
  say("errors after typing", #vim.diagnostic.get(0))

  vim.cmd("hide edit q.poly")
  say("poly at", first_error())
end

local is_done, why = pcall(main)
if not is_done then say(why) end
vim.cmd("qall!")
