using System.CommandLine;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;

namespace EsosStream.Commands;

/// <summary>Reads the files that a command names. The account of them goes to standard error.</summary>
internal static class InputLogs
{
    /// <summary>The log of the one fleet to analyse.</summary>
    public static FleetLog ReadOne(ParseResult parsed, CancellationToken cancellation)
    {
        IReadOnlyList<FleetLog> logs = ReadAll(parsed, cancellation);
        if (logs is [var only])
        {
            return only;
        }

        string names = string.Join(", ", logs.Take(12).Select(log => log.Fleet.Name));
        throw new InputException($"The events are of several fleets: {names}. Choose one with --fleet.");
    }

    /// <summary>The log of each fleet that has events.</summary>
    public static IReadOnlyList<FleetLog> ReadAll(ParseResult parsed, CancellationToken cancellation)
    {
        (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(
            InputOptions.Paths(parsed),
            InputOptions.Catalog(parsed),
            InputOptions.Settings(parsed),
            cancellation
        );
        AccountTable.Show(account);
        if (account.Rejected == 0 || (logs.Count > 0 && InputOptions.SkipsRejected(parsed)))
        {
            return logs;
        }

        string advice =
            logs.Count == 0
                ? ""
                : ", and leaving them out would bend the estimates. Mend them, or give --skip-rejected";
        throw new InputException($"{account.Rejected} of {account.Records} records cannot be read{advice}.");
    }
}
