using System.Text;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace EsosStream.Formats.Fleets;

/// <summary>Reads the fleet file of docs/fleet-file.md. Every fault is an <see cref="InputException"/> that names the file, line and key.</summary>
public static class FleetFile
{
    public static FleetCatalog Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such fleet file.");
        }

        using FileStream file = File.OpenRead(path);
        using var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int read; (read = file.Read(buffer)) > 0; )
        {
            bytes.Write(
                bytes.Length < Limits.FleetFileBytes
                    ? buffer.AsSpan(0, read)
                    : throw new InputException(
                        $"{path}: a fleet file can have at most {Limits.FleetFileBytes >> 20} MiB."
                    )
            );
        }

        // A guessed code page would give components names that no event matches.
        string text = (TextEncodings.Marked(bytes.ToArray()) ?? Encoding.UTF8).GetString(bytes.ToArray());
        return text.IndexOf('\ufffd', StringComparison.Ordinal) is >= 0 and int at
            ? throw new InputException(
                $"{path}, line {text.AsSpan(0, at).Count('\n') + 1}: the text is not UTF-8; save the file as UTF-8."
            )
            : Parse(text, path);
    }

    /// <param name="name">What error messages call the file.</param>
    public static FleetCatalog Parse(string text, string name)
    {
        YamlNode root = Document(text.TrimStart('\ufeff'), name);
        Setting list = new Setting(root, name, "", root.Start.Line).Keys("fleets", "$schema").Required("fleets");
        List<(Fleet, InputMapping)> fleets = [];
        HashSet<string> names = [],
            topics = [];
        foreach (Setting entry in list.Items())
        {
            Section keys = entry.Keys(FleetSection.Keys);
            InputMapping input = keys["input"] is { } mapping ? InputSection.Read(mapping, topics) : InputMapping.None;
            Fleet fleet = FleetSection.Read(keys, input);
            fleets.Add(
                names.Add(Names.Loose(fleet.Name))
                    ? (fleet, input)
                    : throw keys.Required("name").Wrong($"there is already a fleet {Names.Quote(fleet.Name)}")
            );
        }

        return fleets.Count > 0 ? new(fleets) : throw list.Wrong("at least one fleet is needed");
    }

    private static YamlNode Document(string text, string name)
    {
        long line = 1;
        try
        {
            // Building the tree recurses, so its depth is checked first.
            var parser = new Parser(new StringReader(text));
            for (int depth = 0; parser.MoveNext(); )
            {
                line = parser.Current!.End.Line;
                if ((depth += parser.Current.NestingIncrease) > Limits.Depth)
                {
                    throw new InputException($"{name}, line {line}: it is nested more than {Limits.Depth} deep.");
                }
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
                    $"{name}, line {documents[1].Start.Line}: a second YAML document begins; put every fleet in one list."
                ),
            };
        }
        catch (Exception wrong) when (wrong is YamlException or InvalidOperationException or ArgumentException)
        {
            line = wrong is YamlException yaml
                ? Math.Max(yaml.Start.Line, yaml.Message.Contains("tab", StringComparison.Ordinal) ? yaml.End.Line : 1)
                : line;
            throw new InputException(
                $"{name}, line {line}: not valid YAML or JSON: {Names.Printable(wrong.Message.TrimEnd('.'), 200)}.",
                wrong
            );
        }
    }
}
