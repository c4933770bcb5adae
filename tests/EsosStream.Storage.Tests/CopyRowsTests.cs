using EsosStream.Monitoring.Time;
using EsosStream.Testing;

namespace EsosStream.Storage.Tests;

public class CopyRowsTests
{
    [Fact]
    public async Task PostgreSQL_reads_each_type_as_it_was_meant()
    {
        await using var database = new Database(await Servers.NewDatabaseAsync());
        await using Transaction transaction = await database.WriteAsync(default);
        transaction.Enqueue("SET LOCAL timezone = 'UTC'");
        transaction.Enqueue(
            "CREATE TABLE t (a bool, b int2, c int4, d int8, e text, f bytea, g float8, h timestamptz)"
        );
        using var rows = new CopyRows("t", "a, b, c, d, e, f, g, h");
        Add(true, "Pumpe\tÄ", 0.1, Instant.From(new(1969, 7, 20, 20, 17, 40, 0, 1, TimeSpan.Zero)));
        Add(false, "", null, null);

        await transaction.CopyAsync(rows);

        Assert.Equal(
            [
                """{"a":true,"b":-2,"c":70000,"d":-5000000000,"e":"Pumpe\tÄ","f":"\\x00ff","g":0.1,"h":"1969-07-20T20:17:40.000001+00:00"}""",
                """{"a":false,"b":-2,"c":70000,"d":-5000000000,"e":"","f":"\\x00ff","g":null,"h":null}""",
            ],
            await transaction.QueryAsync("SELECT row_to_json(t)::text FROM t", [], row => row.GetString(0))
        );

        void Add(bool flag, string text, double? number, Instant? time)
        {
            rows.StartRow();
            rows.Add(flag);
            rows.Add((short)-2);
            rows.Add(70_000);
            rows.Add(-5_000_000_000);
            rows.Add(text);
            rows.Add([0, 255]);
            rows.Add(number);
            rows.Add(time);
        }
    }

    // The server goes while we wait for its answer, or while we still send.
    [Theory]
    [InlineData(1)]
    [InlineData(2_000_000)]
    public async Task A_server_that_goes_during_a_copy_is_an_outage(int count)
    {
        await using var database = new Database(await Servers.NewDatabaseAsync());
        await using Transaction transaction = await database.WriteAsync(default);
        transaction.Enqueue("CREATE TABLE t (a int8 CHECK (pg_terminate_backend(pg_backend_pid())))");
        using var rows = new CopyRows("t", "a");
        for (long i = 0; i < count; i++)
        {
            rows.StartRow();
            rows.Add(i);
        }

        Exception error = await Assert.ThrowsAnyAsync<Exception>(() => transaction.CopyAsync(rows));

        Assert.True(DatabaseError.Of(error).Kind == DatabaseErrorKind.Outage, error.ToString());
    }
}
