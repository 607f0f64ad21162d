// The use of fast-xml-parser that the LIGO_LW readers share.

/** A parsed element: its text, its attributes, and a list of its children of each name. */
export type XmlNode<Attribute extends string, Child extends string> = {
  readonly [Key in Attribute | '#text']?: string;
} & {
  readonly [Key in Child]?: readonly XmlNode<Attribute, Child>[];
};

/** Keeps attributes under their own names, and leaves all values as text. */
export const XML_OPTIONS = {
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  alwaysCreateTextNode: true,
};
