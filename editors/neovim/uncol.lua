-- Put this in ~/.config/nvim/plugin/. It works from Neovim 0.7 on.
-- luacheck: read globals vim
local languages = {
  tri = "trine", miniml = "miniml", mhs = "minihaskell", poly = "poly", sasl = "sasl",
  comm = "comm", sub = "sub", boa = "boa", ob = "ob", hof = "hof", ass = "ass", uir = "uir",
}
local config, client = { name = "uncol", cmd = { "uncol", "lsp" } }, nil

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.{" .. table.concat(vim.tbl_keys(languages), ",") .. "}",
  callback = function(event)
    vim.api.nvim_command("setlocal filetype=" .. languages[event.file:match("%w+$")])
    vim.api.nvim_command("setlocal omnifunc=v:lua.vim.lsp.omnifunc tagfunc=v:lua.vim.lsp.tagfunc")
    client = vim.lsp.start and vim.lsp.start(config) or client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(event.buf, client)
  end,
})
