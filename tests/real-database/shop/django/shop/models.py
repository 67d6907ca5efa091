# Django migrates only an application that has this module. The tests query the tables themselves.
