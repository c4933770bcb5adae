using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Registers;

/// <summary>Reads a system's design from those of its rows that hold at one time.</summary>
internal sealed class RegisterDesigns(RegisterTable table, RegisterColumns columns, RegisterCells cells, Fleet fleet)
{
    private static readonly char[] ListMarks = [',', ';', '|', '\n'];

    /// <param name="all">The system's rows of all times.</param>
    public SystemEntry Of(Stage stage, Row[] all)
    {
        Setting[]? components = cells.RowOf(stage.Newest(columns["components"]), "components") is { } row
            ? Split(row)
            : ComponentsByRow(stage.TableRows, all);

        // The row of a component that stays is not written anew when another comes or goes.
        int most = columns.IsDated && columns.HasRowPerComponent ? components!.Length : int.MaxValue;
        return new(cells.NameIn(all[0], "system"))
        {
            Components = components,
            FailsAt = SystemEntry.AtMost(cells.NumberIn(stage.Newest(columns["failsAt"]), "failsAt"), most),
            Capacities = CapacitiesIn(stage.TableRows),
            Demand = cells.NumberIn(stage.Newest(columns["demand"]), "demand"),
            Duty = SystemEntry.AtMost(cells.NumberIn(stage.Newest(columns["duty"]), "duty"), most),
        };
    }

    public SystemEntry ChangeOf(Stage before, Stage stage, Row[] all)
    {
        ILookup<string, string?> tags = before.Rows.ToLookup(one => one.Place, one => cells.TagIn(one.Row));
        return Of(stage, all) with
        {
            Since = cells.TimeAt(stage.Cause.Row, columns[stage.Cause.From == stage.From ? "from" : "until"]),
            Renewed =
            [
                .. from one in stage.Rows
                where tags.Contains(one.Place) && !tags[one.Place].Contains(cells.TagIn(one.Row))
                select cells.NameIn(one.Row, "component"),
            ],
        };
    }

    /// <summary>One in each of a system's rows, or a list in one cell: <c>100; 200</c> or <c>p1: 100; p2: 200</c>.</summary>
    private (Setting?, Setting)[] CapacitiesIn(Row[] rows)
    {
        int column = columns["capacities"];
        if (
            rows.Length > 1
            && RegisterCells
                .Filled(rows, column)
                .All(row => Numbers.TryRead(row[column], cells.Conventions, out _, out _))
        )
        {
            IEnumerable<(Setting? Component, Setting Capacity)> byRow = RegisterCells
                .Filled(rows, column, distinct: false)
                .Select(row =>
                    (columns["component"] < 0 ? null : cells.NameIn(row, "component"), cells.NumberAt(row, column))
                );
            return [.. byRow];
        }

        if (cells.RowOf(rows, "capacities") is not { } only)
        {
            return [];
        }

        Setting cell = cells.NumberAt(only, column);
        string text = cell.Text().Trim('[', ']', '{', '}');
        char[] marks =
            text.Contains(';', StringComparison.Ordinal) ? [';']
            : text.AsSpan().ContainsAny(':', '=') ? [.. ListMarks]
            : [.. ListMarks, ' ', '+', '/'];
        return Array.ConvertAll(
            text.Split(marks, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
            item =>
                item.Split([':', '='], 2) is [var name, var size]
                    ? (cell.WithText(name), cell.WithText(size))
                    : ((Setting?)null, cell.WithText(item))
        );
    }

    private Setting[]? ComponentsByRow(Row[] rows, Row[] all)
    {
        if (columns["component"] >= 0)
        {
            // A component has several rows if it has had several tags.
            return [.. rows.Select(row => cells.NameIn(row, "component")).DistinctBy(name => Names.Loose(name.Name()))];
        }

        if (columns["tag"] < 0)
        {
            return null;
        }

        return all.Length <= fleet.Components.Count
            ? [.. rows.Select(row => table.At(row, columns["tag"], fleet.Components[Array.IndexOf(all, row)]))]
            : throw cells
                .NameIn(all[fleet.Components.Count], "tag")
                .Wrong(
                    $"{Names.Quote(cells.NameIn(rows[0], "system").Text())} has {all.Length} rows, "
                        + $"and the fleet only {fleet.Components.Count} components"
                );
    }

    /// <summary>A component's own name may hold spaces, so those divide a list only where nothing else does.</summary>
    private Setting[] Split(Row row)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        Setting cell = cells.NumberAt(row, columns["components"]);
        string text = row[columns["components"]].Text.ToString().Trim('[', ']');
        bool IsComponent(string name) => fleet.Components.Any(component => Names.Loose(component) == Names.Loose(name));

        string[][] readings =
        [
            [text],
            text.Split(ListMarks, Tidy),
            text.Split([.. ListMarks, ' ', '+', '/'], Tidy),
        ];
        string[]? names = Array.Find(readings, reading => reading.Length > 0 && reading.All(IsComponent));
        if (names is null && (Numbers.IsNumber(text) || readings[1].Length == 0))
        {
            return [cell];
        }

        return Array.ConvertAll(names ?? readings.Skip(1).MaxBy(reading => reading.Count(IsComponent))!, cell.WithText);
    }
}
