"""Tables, workbooks, figures and remarks, for the commands, the routes and the report alike."""
