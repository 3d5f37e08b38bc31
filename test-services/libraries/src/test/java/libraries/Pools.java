package libraries;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.apache.commons.dbcp2.BasicDataSource;

/** Two statements and commits through each of two pools. */
public final class Pools {
    private Pools() {}

    public static void main(String[] arguments) throws SQLException {
        try (HikariDataSource hikari = new HikariDataSource();
                BasicDataSource dbcp = new BasicDataSource()) {
            hikari.setJdbcUrl("jdbc:h2:mem:one");
            dbcp.setUrl("jdbc:h2:mem:two");
            dbcp.setAutoCommitOnReturn(false);
            for (DataSource pool : List.of(hikari, dbcp)) {
                try (Connection connection = pool.getConnection()) {
                    for (String sql : List.of("select 1", "select 2")) {
                        try (PreparedStatement statement = connection.prepareStatement(sql)) {
                            statement.execute();
                        }
                        connection.commit();
                    }
                }
            }
        }
    }
}
