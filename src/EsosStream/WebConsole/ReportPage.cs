using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Monitoring;

namespace EsosStream.WebConsole;

/// <summary>Packs one of the console's report modules, all that it imports, and its data into a single page.</summary>
internal static partial class ReportPage
{
    private const string WithoutScripts =
        "This report draws itself with JavaScript. Save it and open it in a web browser; it needs no network.";

    private static readonly Uri Root = new("site://console/");

    public static string Of(string module, object data)
    {
        Dictionary<string, string> imports = [];
        Collect(module, imports);
        string charts = SiteFile.Text("echarts.js").ReplaceLineEndings("\n");
        string importMap = JsonSerializer.Serialize(new { imports });
        string start = $"import \"{module}\";";
        string style = string.Concat(
                SiteFile.Text("theme.css"),
                SiteFile.Text("console.css"),
                SiteFile.Text("period.css")
            )
            .ReplaceLineEndings("\n");

        string scripts = $"data: {Hash(charts)} {Hash(importMap)} {Hash(start)}";
        string policy = $"default-src 'none'; script-src {scripts}; style-src {Hash(style)}";

        // Json.Options escapes markup characters, so no name can close the data's element.
        return $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <title>EsosStream report</title>
            <style>{style}</style>
            </head>
            <body>
            <main id="view"></main>
            <noscript>{WithoutScripts}</noscript>
            <script type="application/json" id="data">{JsonSerializer.Serialize(data, Json.Options)}</script>
            <script>{charts}</script>
            <script type="importmap">{importMap}</script>
            <script type="module">{start}</script>
            </body>
            </html>

            """;
    }

    // A module at a data: address cannot import by relative path, so each import becomes a name in the import map.
    private static void Collect(string module, Dictionary<string, string> imports)
    {
        if (!imports.TryAdd(module, ""))
        {
            return;
        }

        string source = RelativeImport()
            .Replace(SiteFile.Text(module), import =>
            {
                string imported = new Uri(new Uri(Root, module), import.Value).AbsolutePath[1..];
                Collect(imported, imports);
                return imported;
            });
        imports[module] = $"data:text/javascript;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(source))}";
    }

    private static string Hash(string inline) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(inline)))}'";

    [GeneratedRegex("""(?<= from ")\.[^"]+\.js(?=";)""")]
    private static partial Regex RelativeImport();
}
