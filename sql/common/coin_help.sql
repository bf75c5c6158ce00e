-- Lists Coincide's macros: name, arguments and purpose. coin_help('pairs') keeps the names that contain a word.
CREATE MACRO coin_help(word := '') AS TABLE
    SELECT DISTINCT ON (function_name)
        function_name AS name,
        array_to_string(parameters, ', ') AS arguments,
        replace(string_split(comment, chr(10) || chr(10))[1], chr(10), ' ') AS purpose
    FROM duckdb_functions()
    WHERE starts_with(function_name, 'coin_') AND contains(function_name, lower(word))
    ORDER BY function_name ASC, database_name = 'temp' DESC;
