using System.Collections.Frozen;
using System.Reflection;

namespace EsosStream.WebConsole;

/// <summary>One of the console's files. They are embedded, so the installed tool needs no folder beside it.</summary>
internal sealed class SiteFile
{
    private const string Prefix = "console/";

    private static readonly Assembly Assembly = typeof(SiteFile).Assembly;

    // A build on Windows names the resources with backslashes.
    private static readonly FrozenDictionary<string, SiteFile> Files = Assembly
        .GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[Prefix.Length..].Replace('\\', '/'), name => new SiteFile(name));

    private readonly string resource;

    private SiteFile(string resource) => this.resource = resource;

    /// <summary>Changes with every build that changes a file.</summary>
    public static Guid Version => Assembly.ManifestModule.ModuleVersionId;

    public string ContentType =>
        Path.GetExtension(resource) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "application/octet-stream",
        };

    public static SiteFile? Find(string path) => Files.GetValueOrDefault(path);

    public static string Text(string path)
    {
        using StreamReader reader = new(Files[path].Open());
        return reader.ReadToEnd();
    }

    public Stream Open() => Assembly.GetManifestResourceStream(resource)!;
}
