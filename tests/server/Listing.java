import java.sql.*;

/** Prints what the JDBC driver finds, one fact a line. */
public class Listing {
    static void print(String label, ResultSet rows, String... columns) throws SQLException {
        while (rows.next()) {
            StringBuilder line = new StringBuilder(label);
            for (String column : columns) line.append("|").append(rows.getString(column));
            System.out.println(line);
        }
    }

    public static void main(String[] arguments) throws SQLException {
        try (Connection con = DriverManager.getConnection(arguments[0], "coincide", arguments[1])) {
            DatabaseMetaData meta = con.getMetaData();
            print("schema", meta.getSchemas(), "TABLE_SCHEM");
            print("table", meta.getTables(null, "public", "%", new String[] {"TABLE", "VIEW"}), "TABLE_NAME", "TABLE_TYPE", "REMARKS");
            print("column", meta.getColumns(null, "public", "products", "%"), "COLUMN_NAME", "TYPE_NAME", "IS_NULLABLE");
            print("key", meta.getPrimaryKeys(null, "public", "products"), "COLUMN_NAME");
            print("foreign", meta.getImportedKeys(null, "archive", "Old Stock"), "FKCOLUMN_NAME", "PKTABLE_NAME");
            print("type", meta.getTypeInfo(), "TYPE_NAME");
            print("index", meta.getIndexInfo(null, "public", "products", false, true), "COLUMN_NAME");
            System.out.println("keywords|" + !meta.getSQLKeywords().isEmpty());

            PreparedStatement query = con.prepareStatement("SELECT * FROM public.products WHERE name = ? AND added = ?");
            for (int run = 0; run < 7; run++) { // the driver turns to binary after five
                query.setString(1, "tea");
                query.setDate(2, Date.valueOf("2024-02-29"));
                print("run " + run, query.executeQuery(), "id", "price", "added");
            }

            con.setAutoCommit(false);
            Statement paged = con.createStatement();
            paged.setFetchSize(1000);
            long sum = 0;
            for (ResultSet rows = paged.executeQuery("FROM range(5000)"); rows.next(); ) {
                sum += rows.getLong(1);
                if (rows.getLong(1) == 1500) print("between", con.createStatement().executeQuery("SELECT 1 AS x"), "x");
            }
            System.out.println("sum|" + sum);
        }
    }
}
