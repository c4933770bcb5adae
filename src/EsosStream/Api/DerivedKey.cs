using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.AuthenticatedEncryption.ConfigurationModel;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace EsosStream.Api;

/// <summary>
/// The one key with which ASP.NET seals the sign-in cookies. It follows from the client's secret, so every worker has
/// it with nothing stored, a restart signs nobody out, and a new secret signs out everyone.
/// </summary>
internal sealed class DerivedKey(string secret) : IXmlRepository
{
    private static readonly DateTimeOffset Begins = DateTimeOffset.UnixEpoch;

    public IReadOnlyCollection<XElement> GetAllElements()
    {
        using var master = new Secret(
            HKDF.DeriveKey(HashAlgorithmName.SHA512, Encoding.UTF8.GetBytes(secret), 64, info: [.. "esos cookies"u8])
        );
        XmlSerializedDescriptorInfo descriptor = new AuthenticatedEncryptorDescriptor(new(), master).ExportToXml();
        return
        [
            new(
                "key",
                new XAttribute("id", "7b1c6f0e-52a4-4c1d-9e43-0d8f3a6b2c15"),
                new XAttribute("version", 1),
                new XElement("creationDate", Begins),
                new XElement("activationDate", Begins),
                new XElement("expirationDate", Begins.AddYears(1000)),
                new XElement(
                    "descriptor",
                    new XAttribute("deserializerType", descriptor.DeserializerType.AssemblyQualifiedName!),
                    descriptor.SerializedDescriptorElement
                )
            ),
        ];
    }

    public void StoreElement(XElement element, string friendlyName) => throw new NotSupportedException();
}
