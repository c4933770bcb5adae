using Google.Protobuf.Reflection;

namespace EsosStream.Formats.Schemas;

internal sealed record ProtobufMessage(DescriptorProto Descriptor, bool IsProto3)
{
    /// <summary>Whether the field is left off the wire when it is 0, false, empty or its enum's first.</summary>
    public bool OmitsZero(FieldDescriptorProto field) =>
        IsProto3
        && field is { Proto3Optional: false, type: not FieldDescriptorProto.Type.TypeMessage }
        && !field.ShouldSerializeOneofIndex();
}

/// <summary>The types of one .proto file and of those that it imports, by their full names.</summary>
internal sealed class ProtobufTypes
{
    private readonly Dictionary<string, ProtobufMessage> messages = [];
    private readonly Dictionary<(string Enum, int Number), string> names = [];
    private readonly FileDescriptorProto root;

    public ProtobufTypes(IReadOnlyList<SchemaText> texts)
    {
        var files = new FileDescriptorSet { FileSystem = new Texts(texts) };
        files.AddImportPath("");
        files.Add(texts[^1].Name, includeInOutput: true, new StringReader(texts[^1].Text));
        files.Process();
        if (files.GetErrors().FirstOrDefault(error => error.IsError) is { } wrong)
        {
            throw new FormatException($"line {wrong.LineNumber}: {wrong.Message}");
        }

        root = files.Files[0];
        foreach (FileDescriptorProto file in files.Files)
        {
            Add(ScopeOf(file), file.MessageTypes, file.EnumTypes, file.Syntax == "proto3");
        }
    }

    public ProtobufMessage Message(string name) =>
        messages.GetValueOrDefault(name) ?? throw new FormatException($"the schema lacks the type {name}");

    /// <summary>Null for a number that the enum does not have.</summary>
    public string? NameOf(string enumeration, int number) => names.GetValueOrDefault((enumeration, number));

    /// <param name="path">The place of a type in the file, then that of a type within it, and so on.</param>
    public ProtobufMessage At(List<long> path)
    {
        (string name, List<DescriptorProto> choices) = (ScopeOf(root), root.MessageTypes);
        foreach (long index in path)
        {
            DescriptorProto chosen =
                index >= 0 && index < choices.Count
                    ? choices[(int)index]
                    : throw new FormatException("the schema has no message type at the place that the prefix gives");
            (name, choices) = ($"{name}.{chosen.Name}", chosen.NestedTypes);
        }

        return Message(name);
    }

    private static string ScopeOf(FileDescriptorProto file) =>
        string.IsNullOrEmpty(file.Package) ? "" : $".{file.Package}";

    private void Add(string scope, List<DescriptorProto> types, List<EnumDescriptorProto> enums, bool isProto3)
    {
        foreach (EnumDescriptorProto enumeration in enums)
        {
            enumeration.Values.ForEach(value =>
                names.TryAdd(($"{scope}.{enumeration.Name}", value.Number), value.Name)
            );
        }

        foreach (DescriptorProto type in types)
        {
            messages[$"{scope}.{type.Name}"] = new(type, isProto3);
            Add($"{scope}.{type.Name}", type.NestedTypes, type.EnumTypes, isProto3);
        }
    }

    /// <summary>
    /// Imports come from the registry, or are the parser's own copies of Google's. None comes from disk.
    /// </summary>
    private sealed class Texts(IReadOnlyList<SchemaText> texts) : IFileSystem
    {
        public bool Exists(string path) => texts.Any(text => text.Name == path) || IsOfOptions(path);

        public TextReader OpenText(string path) =>
            new StringReader(texts.FirstOrDefault(text => text.Name == path)?.Text ?? "syntax = \"proto3\";");

        // The registry knows it without a reference. It defines only options, which do not change the bytes.
        private static bool IsOfOptions(string path) => path == "confluent/meta.proto";
    }
}
