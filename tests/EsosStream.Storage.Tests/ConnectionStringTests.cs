using EsosStream.Monitoring;
using Npgsql;

namespace EsosStream.Storage.Tests;

public class ConnectionStringTests
{
    [Theory]
    [InlineData("Server=db;Database=plant;User ID=me;Password='a;b=c'", "db", "plant", "me", "a;b=c")]
    [InlineData("postgres://me:p%2Fw%40d@db:6432/my%20plant", "db:6432", "my plant", "me", "p/w@d")]
    [InlineData("postgres://me:p@w:d#@db/plant", "db", "plant", "me", "p@w:d#")]
    [InlineData("postgresql://me@corp:pw@[::1]:5433,standby/plant", "[::1]:5433,standby", "plant", "me@corp", "pw")]
    [InlineData("postgresql://me@/plant?host=/run/postgresql", "/run/postgresql", "plant", "me", null)]
    [InlineData(
        "postgres://%2Frun%2Fpostgresql?dbname=plant&user=me&password=a%26b",
        "/run/postgresql",
        "plant",
        "me",
        "a&b"
    )]
    [InlineData("postgres://db", "db", null, null, null)]
    public void Both_forms_give_their_parts(string text, string host, string? database, string? user, string? password)
    {
        NpgsqlConnectionStringBuilder read = ConnectionString.Parse(text);

        Assert.Equal((host, database, user, password), (read.Host, read.Database, read.Username, read.Password));
    }

    [Fact]
    public void A_URL_takes_the_parameters_that_providers_put_in_it()
    {
        NpgsqlConnectionStringBuilder read = ConnectionString.Parse(
            "postgres://db/plant?sslmode=verify-full&sslrootcert=ca.pem&sslcert=me.pem&sslkey=me.key"
                + "&channel_binding=require&connect_timeout=9"
                + "&application_name=mine&target_session_attrs=read-write&options=-c%20search_path%3Desos"
        );

        Assert.Equal(
            (SslMode.VerifyFull, "ca.pem", "me.pem", "me.key"),
            (read.SslMode, read.RootCertificate, read.SslCertificate, read.SslKey)
        );
        Assert.Equal((ChannelBinding.Require, 9, "mine"), (read.ChannelBinding, read.Timeout, read.ApplicationName));
        Assert.Equal("-c search_path=esos", read.Options);

        // With one host, Npgsql would throw at the first connection.
        Assert.Null(read.TargetSessionAttributes);
    }

    [Theory]
    [InlineData("s3cret")]
    [InlineData("Host=db;Pasword=s3cret")]
    [InlineData("Host=db;Username=me Password=s3cret")]
    [InlineData("host=db dbname=plant password=s3cret")]
    [InlineData("postgres://me:12/s3cret@db/plant")]
    [InlineData("postgres://me:s3cret/plant")]
    [InlineData("postgres://me:12?s3cret@db/plant")]
    [InlineData("postgres://me:s3cret@db/plant?sslmode=sometimes")]
    [InlineData("mysql://me:s3cret@db/plant")]
    public void What_cannot_be_read_is_not_repeated(string text) =>
        Assert.DoesNotContain("s3cret", Assert.Throws<InputException>(() => ConnectionString.Parse(text)).ToString());
}
