// The mpsolve command; see src/command.rs.
int compat_main(int argc, char **argv);

int main(int argc, char **argv) { return compat_main(argc, argv); }
