using System.Text;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace EsosStream.Formats.Fleets;

/// <summary>
/// Reads the fleet file of docs/equipment.md.
/// Every fault is an <see cref="InputException"/> that names the file, line and key.
/// </summary>
public static class FleetFile
{
    /// <summary>What a draft has in place of a value that nobody has given.</summary>
    public const string Unanswered = "<answer>";

    public static FleetCatalog Load(string path) => Load(path, reading: _ => { });

    /// <param name="name">What error messages call the file. Its registers are found from there.</param>
    public static FleetCatalog Parse(string text, string name) => Parse(text, name, reading: _ => { });

    /// <param name="reading">Is told the path of each register before that is read.</param>
    internal static FleetCatalog Load(string path, Action<string> reading)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such fleet file.");
        }

        // A guessed code page would give components names that no event matches.
        byte[] bytes = ReadBounded(path);
        string text = (TextEncodings.Marked(bytes) ?? Encoding.UTF8).GetString(bytes);
        int undecoded = text.IndexOf('\ufffd', StringComparison.Ordinal);
        if (undecoded >= 0)
        {
            int line = text.AsSpan(0, undecoded).Count('\n') + 1;
            throw new InputException($"{path}, line {line}: the text is not UTF-8; save the file as UTF-8.");
        }

        return Parse(text, path, reading);
    }

    private static FleetCatalog Parse(string text, string name, Action<string> reading)
    {
        string Locate(string register)
        {
            string path = Path.Combine(Path.GetDirectoryName(name) ?? "", register);
            reading(path);
            return path;
        }

        YamlNode root = Document(text.TrimStart('\ufeff'), name);
        Section file = new Setting(root, $"{name}, line", "", root.Start.Line).Keys("fleets", "sites", "$schema");
        Setting list = file.Required("fleets");
        List<(Fleet, InputMappings)> fleets = [];
        HashSet<string> names = [];
        HashSet<string> topics = [];
        var book = new AccountBook();
        Section[] sections = [.. list.Items().Select(entry => entry.Keys(FleetSection.Keys))];
        string[] all = Array.ConvertAll(sections, keys => keys.Required("name").Name());
        foreach (Section keys in sections)
        {
            InputMappings input = keys["input"] is { } given ? InputSection.Read(given, topics) : InputMappings.None;
            Fleet fleet = FleetSection.Read(keys, input.General, Locate, all, book);
            if (!names.Add(Names.Loose(fleet.Name)))
            {
                throw keys.Required("name").Wrong($"there is already a fleet {Names.Quote(fleet.Name)}");
            }

            fleets.Add((fleet, input));
        }

        FleetCatalog catalog =
            fleets.Count > 0
                ? new(fleets) { Notes = book.Notes, Warnings = book.Warnings }
                : throw list.Wrong("at least one fleet is needed");
        catalog.Sites = SiteSection.ReadAll(file["sites"], catalog);
        return catalog;
    }

    // A pipe has no length to check beforehand.
    private static byte[] ReadBounded(string path)
    {
        using FileStream file = File.OpenRead(path);
        using var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        while (file.Read(buffer) is > 0 and int read)
        {
            if (bytes.Length >= Limits.FleetFileBytes)
            {
                throw new InputException($"{path}: a fleet file can have at most {Limits.FleetFileBytes >> 20} MiB.");
            }

            bytes.Write(buffer, 0, read);
        }

        return bytes.ToArray();
    }

    private static YamlNode Document(string text, string name)
    {
        long line = 1;
        try
        {
            // Building the tree recurses, so its depth is checked first.
            var parser = new Parser(new StringReader(text));
            int depth = 0;
            List<long> questions = [];
            while (parser.MoveNext())
            {
                line = parser.Current!.End.Line;
                depth += parser.Current.NestingIncrease;
                if (depth > Limits.Depth)
                {
                    throw new InputException($"{name}, line {line}: it is nested more than {Limits.Depth} deep.");
                }

                if (parser.Current is Scalar { Style: ScalarStyle.Plain, Value: Unanswered })
                {
                    questions.Add(line);
                }
            }

            if (questions is [var first, ..])
            {
                string others =
                    questions.Count > 1
                        ? $" There are more, on lines {Names.List(questions.Skip(1).Select(next => $"{next}"))}."
                        : "";
                throw new InputException(
                    $"{name}, line {first}: this question of esos init is still open; write your answer in place of {Unanswered}.{others}"
                );
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            YamlNode[] documents =
            [
                .. stream
                    .Documents.Select(document => document.RootNode)
                    .Where(root => root is not YamlScalarNode { Value: null or "" }),
            ];
            return documents switch
            {
                [var only] => only,
                [] => throw new InputException(
                    $"{name}, line 1: the file is empty; it needs a list under the key 'fleets'."
                ),
                _ => throw new InputException(
                    $"{name}, line {documents[1].Start.Line}: a second YAML document begins; "
                        + "put every fleet in one list."
                ),
            };
        }
        catch (Exception wrong) when (wrong is YamlException or InvalidOperationException or ArgumentException)
        {
            if (wrong is YamlException yaml)
            {
                line = Math.Max(yaml.Start.Line, 1);
                if (InvisibleSpaces.Near(text, line, yaml.End.Line) is { } found)
                {
                    throw new InputException($"{name}, line {found.Line}: {found.Cause}.", wrong);
                }
            }

            throw new InputException(
                $"{name}, line {line}: not valid YAML or JSON: {Names.Printable(wrong.Message.TrimEnd('.'), 200)}.",
                wrong
            );
        }
    }
}
