using System.CommandLine;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;

namespace EsosStream.Commands;

/// <summary>Reads the files that a command names. The account of them goes to standard error.</summary>
internal static class InputLogs
{
    /// <summary>The log of the one fleet to analyse.</summary>
    public static FleetLog ReadOne(ParseResult parsed, CancellationToken cancellation)
    {
        IReadOnlyList<FleetLog> logs = ReadAll(parsed, InputOptions.Catalog(parsed), cancellation);
        if (logs is [var only])
        {
            return only;
        }

        string names = string.Join(", ", logs.Take(12).Select(log => log.Fleet.Name));
        throw new InputException($"The events are of several fleets: {names}. Choose one with --fleet.");
    }

    /// <summary>The log of each fleet that has events.</summary>
    public static IReadOnlyList<FleetLog> ReadAll(
        ParseResult parsed,
        FleetCatalog? catalog,
        CancellationToken cancellation
    )
    {
        (IReadOnlyList<FleetLog> logs, Account account) = EventFiles.Load(
            InputOptions.Paths(parsed),
            catalog,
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

    /// <summary>Up to the time that an option gives, or else as far as the log shows the fleet to have been watched.</summary>
    public static FleetHistory HistoryOf(FleetLog log, ParseResult parsed, Option<string> asOf)
    {
        if (parsed.GetValue(asOf) is { } time)
        {
            return log.ToHistory(EventFiles.ReadTime(log.Fleet, time, asOf.Name));
        }

        FleetHistory history = log.ToHistory();
        Instant far = history.AsOf + log.Fleet.DurationOf(StatedEnds.Reach);
        if (log.EndsAfter(far).OrderBy(end => end.Event.Time).ToArray() is [.., var (system, last)] ends)
        {
            string Shown(Instant instant) =>
                log.Fleet.Elapsed ? $"{instant.Ticks}" : $"{instant.ToUtc():yyyy-MM-dd HH:mm} UTC";
            string outages = ends.Length == 1 ? "1 outage ends" : $"{ends.Length:N0} outages end";
            Console.Error.WriteLine(
                $"warning: {log.Fleet.Name}: {outages} long after the log's other events, as late as {Shown(last.Time)} "
                    + $"in {Names.Quote(system)}. The results are as of {Shown(history.AsOf)}, with that still to come. "
                    + $"If the fleet was watched for longer, give {asOf.Name}."
            );
        }

        return history;
    }
}
