"""Tables in and out, as users keep them: text, workbooks, numbers and dates."""
