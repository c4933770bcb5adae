using System.Runtime.InteropServices;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Accounts;

/// <summary>Finds the stretches in which a tag said nothing, through which its last state is taken to hold.</summary>
internal sealed class SampleGaps
{
    private const int MostKept = 2_000_000;
    private const int UsualSteps = 10;

    private readonly Dictionary<string, (Fleet Fleet, SourceLog Samples)> fleets = [];
    private long count;

    public static void Report(AccountBook book, Fleet fleet, SourceLog samples, InputMappings input)
    {
        (Tag Tag, Instant From, Instant To)[] gaps =
        [
            .. from tag in samples.Tags
            let rule = input.RuleOf(tag.Key)
            let gap = rule is null ? null : Longest(tag.Value, fleet, InputMappings.SilenceOf(rule))
            where gap is not null
            orderby gap.Value.To - gap.Value.From descending
            select (tag.Key, gap.Value.From, gap.Value.To),
        ];
        string Shown(Instant time) => fleet.Elapsed ? $"{time.Ticks:G6}" : $"{time.ToUtc():yyyy-MM-dd HH:mm} UTC";
        if (gaps is [var (first, from, to), ..])
        {
            string others = gaps.Length > 1 ? $" {gaps.Length - 1:N0} more tags have gaps." : "";
            book.Warn(
                $"{Names.Quote(first.Name)} of {Names.Quote(first.System)} has a gap in its samples from {Shown(from)} to {Shown(to)}. "
                    + $"Its state was taken to hold, so a failure in that time is missed.{others}"
            );
        }
    }

    /// <summary>For a reader that keeps no events itself.</summary>
    public void See(in FleetEvent e)
    {
        if (e.Source?.Kind == SourceKind.Tag && count++ < MostKept)
        {
            ref (Fleet Fleet, SourceLog Samples) kept = ref CollectionsMarshal.GetValueRefOrAddDefault(
                fleets,
                e.Fleet.Name,
                out _
            );
            kept = (e.Fleet, kept.Samples ?? new());
            kept.Samples.Add(e);
        }
    }

    public void Report(AccountBook book, FleetCatalog? catalog)
    {
        if (count > MostKept)
        {
            book.Note($"There are over {MostKept:N0} samples, so they were not searched for gaps; esos fit does that.");
            return;
        }

        foreach ((Fleet fleet, SourceLog samples) in fleets.Values)
        {
            Report(book, fleet, samples, catalog?.InputOf(fleet) ?? InputMappings.None);
        }
    }

    /// <param name="silence">Null leaves it to the tag's rhythm. One that reports only changes has none.</param>
    private static (Instant From, Instant To)? Longest(List<Reading> readings, Fleet fleet, TimeSpan? silence)
    {
        TagUpdate.Sort(readings);
        List<double> repeats = [];
        (Instant From, Instant To) longest = default;
        Reading? previous = null;
        foreach (Reading reading in readings.Where(reading => reading.IsGood))
        {
            if (previous is { } last && last.Time < reading.Time)
            {
                longest = reading.Time - last.Time > longest.To - longest.From ? (last.Time, reading.Time) : longest;
                if (last.Type == reading.Type)
                {
                    repeats.Add((reading.Time - last.Time).Ticks);
                }
            }

            previous = reading;
        }

        if (silence is { } stated)
        {
            return longest.To - longest.From > fleet.DurationOf(stated) ? longest : null;
        }

        // A tag that reports by exception repeats a meaning now and then, at no steady pace.
        repeats.Sort();
        if (repeats.Count < 4 || repeats[repeats.Count * 2 / 3] > 2 * repeats[repeats.Count / 4])
        {
            return null;
        }

        var usual = new Duration(UsualSteps * repeats[repeats.Count / 2]);
        return longest.To - longest.From > Duration.Max(usual, fleet.DurationOf(TagState.ShortestSilence))
            ? longest
            : null;
    }
}
