using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Registers;

/// <summary>
/// A fleet's <c>systems</c>, where that names a register: a path, or a mapping that says how to read it.
/// </summary>
internal sealed class RegisterSection
{
    private readonly Section? columns;
    private readonly string? systemInLogs;

    public RegisterSection(Setting setting, Func<string, string> locate, InputMapping input)
    {
        Section? keys = setting.IsMapping ? setting.Keys(Keys) : null;
        Setting file = keys?.Required("file") ?? setting;
        Path = locate(file.Text());
        if (!File.Exists(Path))
        {
            throw file.Wrong(
                $"there is no register {Names.Printable(Path, 300)}; give a list such as [a, b], "
                    + "or a file's path from the fleet file"
            );
        }

        Sheet = keys?["sheet"];
        Encoding = keys?["encoding"]?.Text();
        Attributes = keys?["attributes"]?.Items();
        columns = keys?["columns"]?.Keys(Columns);
        Where = keys?["where"]?.Entries() ?? [];
        systemInLogs = input.Fields.GetValueOrDefault("system");
    }

    public static IReadOnlyList<string> Keys { get; } = ["file", "sheet", "encoding", "columns", "where", "attributes"];

    /// <summary>The columns that are no attributes.</summary>
    public static IReadOnlyList<string> Columns { get; } =
    [
        "system",
        "fleet",
        "components",
        "failsAt",
        "capacities",
        "demand",
        "duty",
        "since",
        "from",
        "until",
        "consequence",
        "tag",
        "component",
    ];

    public string Path { get; }

    public Setting? Sheet { get; }

    public string? Encoding { get; }

    /// <summary>The columns to take as attributes; null for all the others.</summary>
    public IReadOnlyList<Setting>? Attributes { get; }

    /// <summary>For some columns, the values that keep a row.</summary>
    public IReadOnlyList<(Setting Column, Setting Kept)> Where { get; }

    /// <summary>The name that <c>columns</c> gives one of <see cref="Columns"/>, if any.</summary>
    public Setting? NameOf(string column) => columns?[column];

    /// <summary>Whether a header is this name. <c>Fails at</c> and <c>fails_at</c> are both <c>failsAt</c>.</summary>
    public static bool IsNamed(string header, string name) => Bare(header) == Bare(name);

    /// <summary>Where a header has one of <see cref="Columns"/>, or -1.</summary>
    public int Find(string column, string[] header)
    {
        string?[] names = NameOf(column) is { } stated
            ? [stated.Text()]
            : [column, column == "system" ? systemInLogs : null];
        return names
            .OfType<string>()
            .Select(name => Array.FindIndex(header, cell => IsNamed(cell, name)))
            .FirstOrDefault(index => index >= 0, -1);
    }

    private static string Bare(string name) =>
        string.Concat(Names.Loose(name).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-')));
}
