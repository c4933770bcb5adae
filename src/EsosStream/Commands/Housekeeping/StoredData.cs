using System.CommandLine;
using EsosStream.Embedded;
using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Schema;

namespace EsosStream.Commands.Housekeeping;

/// <summary>Opens the service's database for a command, whether the service is running or not.</summary>
internal static class StoredData
{
    private static readonly Option<string> Data = new("--data")
    {
        Description = "The folder of an embedded database, in place of --database.",
        HelpName = "DIR",
    };

    public static IEnumerable<Option> Options => [ConnectionOptions.Database, Data];

    public static async Task<int> UseAsync(
        ParseResult parsed,
        Func<Database, Task<int>> work,
        CancellationToken cancellation
    )
    {
        if (parsed.GetValue(Data) is not null && parsed.GetValue(ConnectionOptions.Database) is not null)
        {
            throw new InputException("Give --database or --data, not both.");
        }

        if (parsed.GetValue(Data) is null && parsed.Text(ConnectionOptions.Database) is { } connection)
        {
            return await UseAsync(connection);
        }

        string directory = parsed.Text(Data)
            ?? throw new InputException("Give --database, or --data for an embedded database.");
        if (EmbeddedPostgres.FindRunning(directory) is { } running)
        {
            return await UseAsync(running);
        }

        await using EmbeddedPostgres postgres = await EmbeddedPostgres.StartAsync(directory, cancellation);
        return await UseAsync(postgres.ConnectionString);

        Task<int> UseAsync(string at) => OneOff.RunAsync(at, async database =>
            {
                await Migrator.RequireCurrentAsync(database, cancellation);
                return await work(database);
            });
    }
}
