using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Formats.Registers;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Drafting;

/// <summary>The draft for an asset list with no history: a fleet for each kind of machine, with the list as its register.</summary>
/// <param name="Path">The list's, from the fleet file.</param>
/// <param name="TimeZone">Null unless the user has given one.</param>
internal sealed record AssetPlan(AssetList List, string Path, string? TimeZone, Instant Now)
{
    public DraftText Write(DraftText text)
    {
        text.Comment("A fleet file drafted from an asset list. Answer each line marked ASK, and check each GUESS.");
        text.Line("fleets:");
        IEnumerable<int> running = Enumerable
            .Range(0, List.System!.Values.Length)
            .Where(row => List.Status is null || !Vocabulary.SaysRetired(List.Status.Values[row]));
        foreach (IGrouping<string, int> kind in running.GroupBy(row => Names.Loose(List.Kind?.Values[row] ?? "")))
        {
            int[] rows = [.. kind];
            string name = (List.Kind?.Values[rows[0]] ?? InputFile.StemOf(Path) ?? "fleet").Replace('/', '-');
            text.Indent = 2;
            text.Line($"- name: {DraftText.Scalar(name)}");
            text.Indent = 4;
            WriteDesign(text, name, rows);
            WritePrior(text, name, rows);
            WriteStart(text);
            WriteRegister(text, rows);
        }

        return text;
    }

    private static string Listed(IEnumerable<string> values) =>
        $"[{string.Join(", ", values.DistinctBy(value => Names.Loose(value)).Select(DraftText.Scalar))}]";

    private static bool IsPrior(RawColumn column) => Names.Loose(column.Name) is "mtbf" or "mttr";

    private void WriteDesign(DraftText text, string name, int[] rows)
    {
        int most = List.Count is { } count
            ? rows.Max(row => int.TryParse(count.Values[row], out int own) ? own : 1)
            : rows.CountBy(row => Names.Loose(List.System!.Values[row])).Max(system => system.Value);
        string[] components =
            List.Component is { } named
                ? Names.InNaturalOrder(rows.Select(row => named.Values[row]).DistinctBy(one => Names.Loose(one)))
            : most == 1 ? [PlaceGuess.WholeUnit]
            : [.. Enumerable.Range(1, most).Select(place => $"{PlaceGuess.WholeUnit}-{place}")];
        text.List("components", components);
        if (components.Length == 1)
        {
            text.Comment("Each row stands alone. If some back each other up, give them one name in a column 'system'.");
            return;
        }

        Plan.AskFailsAt(text, $"a system of {Names.Quote(name)}", components.Length, usual: most);
    }

    private void WritePrior(DraftText text, string name, int[] rows)
    {
        if (
            List.Others.FirstOrDefault(column => Names.Loose(column.Name) == "mtbf") is { } own
            && rows.All(row => own.Values[row].Length > 0)
        )
        {
            text.Comment($"The column {Names.Quote(own.Name)} gives each system's MTBF. A plain number is in hours.");
            return;
        }

        text.Line("prior:", "what forecasts go by until there are failures; delete both lines if you have no figure");
        text.Indent += 2;
        text.Ask(
            "mtbf",
            new(
                $"How long does one running machine of {Names.Quote(name)} go between failures? "
                    + "(its MTBF, from the maker or from experience, such as 25000h or 3y)",
                answer =>
                    (Numbers.TryPlain(answer, out double hours) ? hours * 3600 : Lengths.WithUnits(answer))
                        is >= 1
                            and <= Lengths.Longest
            ),
            standIn: "1y"
        );
        text.Indent -= 2;
    }

    private void WriteStart(DraftText text)
    {
        string zone = TimeZone ?? "UTC";
        text.Line($"timeZone: {DraftText.Scalar(zone)}", "of times that have no offset");
        text.Guess(
            $"since: {new TimeReader(zone).LocalDay(Now):yyyy-MM-dd}",
            "today, when your records begin; the years since installation would count as years without a failure"
        );
    }

    private void WriteRegister(DraftText text, int[] rows)
    {
        (string Key, RawColumn? Column)[] meanings =
        [
            ("system", List.System),
            ("tag", List.Tag),
            ("component", List.Component),
            ("components", List.Count),
        ];
        IEnumerable<string> columns = meanings
            .Where(one => one.Column is not null)
            .Select(one => $"{one.Key}: {DraftText.Scalar(one.Column!.Name)}");

        text.Line("systems:");
        text.Indent += 2;
        text.Line($"file: {DraftText.Scalar(Path)}");
        text.Guess(
            $"columns: {{{string.Join(", ", columns)}, since: {RegisterColumns.NoColumn}}}",
            List.Tag is null && List.Component is null
                ? "each row is a system"
                : $"the rows of one {Names.Quote(List.System!.Name)} back each other up"
        );
        RawColumn[] filters =
        [
            .. new[] { List.Kind, List.Status }.OfType<RawColumn>().Where(one => one.Distinct.Length > 1),
        ];
        if (filters.Length > 0)
        {
            IEnumerable<string> kept = filters.Select(column =>
                $"{DraftText.Scalar(column.Name)}: {Listed(rows.Select(row => column.Values[row]))}"
            );
            text.Line($"where: {{{string.Join(", ", kept)}}}");
        }

        // What only one row has, such as a serial number, explains no failure.
        IEnumerable<RawColumn> attributes = List
            .Others.Where(column => !RegisterSection.Columns.Any(key => RegisterSection.IsNamed(column.Name, key)))
            .Where(column => !column.IsNamed("status state"))
            .Where(column => IsPrior(column) || 2 * column.Distinct.Length <= column.Values.Length)
            .OrderByDescending(IsPrior)
            .Take(SystemAttributes.MostAttributes);
        text.Line($"attributes: {Listed(attributes.Select(column => column.Name))}");
    }
}
