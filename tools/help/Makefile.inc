command_sources += tools/help/complete.c tools/help/help.c tools/help/help.h \
	tools/help/manual.c tools/help/suggest.c tools/help/suggest.h

man1_MANS = tools/hicond.1
CLEANFILES += tools/hicond.1
tools/hicond.1: tools/hicond$(EXEEXT)
	$(AM_V_GEN)tools/hicond --manual >$@.new && mv $@.new $@

bashcompletiondir = $(datadir)/bash-completion/completions
zshcompletiondir = $(datadir)/zsh/site-functions
fishcompletiondir = $(datadir)/fish/vendor_completions.d
dist_bashcompletion_DATA = tools/help/hicond.bash
dist_zshcompletion_DATA = tools/help/_hicond
dist_fishcompletion_DATA = tools/help/hicond.fish
